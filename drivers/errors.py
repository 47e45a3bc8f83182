"""What can go wrong between the rig and an instrument. A driver raises nothing else."""


class InstrumentError(Exception):
    """The instrument could not do what was asked. The message gives the likely cause."""


class LinkError(InstrumentError):
    """The link cannot be opened, has gone, or stayed silent past its deadline."""


class ProtocolError(InstrumentError):
    """Bytes came, but they are no valid reply to the request."""


class RefusedError(InstrumentError):
    """The instrument understood and said no, ignored a write, or is set up unsafely."""
