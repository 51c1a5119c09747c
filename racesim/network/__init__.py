"""Racing by a trained network. It needs no training library."""
