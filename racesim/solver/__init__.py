"""The paper's game solved: one boat, two boats, the switching maps and their store."""
