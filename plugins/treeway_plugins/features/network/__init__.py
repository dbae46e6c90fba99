"""A small neural joint model (Devlin et al. 2014), trained with numpy."""
