"""Cases of MUIO, the user interface for OSeMOSYS: JSON files, in a folder or a zip."""
