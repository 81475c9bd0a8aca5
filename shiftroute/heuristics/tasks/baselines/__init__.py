"""The methods of Remde, Cowling, Dahal and Colledge (2007), and the learning that they proposed."""
