"""Training a skipper by self-play, or to beat one rival. Only `learner` needs PyTorch."""
