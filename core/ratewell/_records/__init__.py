"""Plain records and exact money: the layer that imports no other."""
