"""The errors that a user can mend. Anything else that is raised is a bug."""


class TreewayError(Exception):
    """A mistake in the input or the options. The message names the cause and the mend."""


class PluginError(TreewayError):
    """A plugin failed or broke its contract. The message names the plugin."""
