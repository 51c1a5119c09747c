"""Where races are sailed: in processes that a bad skipper can hang or kill at no cost."""
