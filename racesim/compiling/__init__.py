"""How a kernel is compiled: quickly, once, and with its progress shown."""
