"""Rules: their form, and how they are counted, scored and looked up."""
