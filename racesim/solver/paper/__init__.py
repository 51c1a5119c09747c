"""The paper's game solved: one boat, two boats and the switching maps."""
