"""The aligner that asks a pretrained model, and needs the extra `embedding`."""
