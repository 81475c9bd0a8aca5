"""The constructions and the VNS of Pinheiro, Landa-Silva and Atkin, for fixed start times."""
