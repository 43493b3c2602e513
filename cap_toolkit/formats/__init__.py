"""One module for each file format. Readers say where a fault is; `files` adds the name of the file."""
