"""The default aligner: two HMMs trained to agree, over a lexicon that backs off to spelling."""
