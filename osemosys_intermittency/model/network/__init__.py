"""A model's power system: what takes and gives electricity, and what runs hour by hour."""
