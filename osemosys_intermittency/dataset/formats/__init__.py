"""Readers and writers of OSeMOSYS data: CSV folders, datafiles, workbooks and datapackages."""
