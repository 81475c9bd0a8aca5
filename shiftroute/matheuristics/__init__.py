"""LNS and VNS with exact repair, and each problem's default method."""
