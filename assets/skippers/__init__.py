"""The presets' switching maps, named by fingerprint. `make tables` writes them."""
