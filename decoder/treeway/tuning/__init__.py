"""Learning the weights of the features on a development set."""
