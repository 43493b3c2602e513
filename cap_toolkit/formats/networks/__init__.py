"""A file for each format of network. `../catalogue.py` lists them."""
