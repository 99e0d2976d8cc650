"""What the user is told about their input."""


class InputError(Exception):
    """Bad input. The message is one line that names the file, the event and the cause."""


class InputWarning(UserWarning):
    """Input that can be used, but may not give what the user expects."""


def event_error(path: object, number: int, cause: str) -> InputError:
    """The error for one event. `number` counts from 0, as in a batch; messages count from 1."""
    return InputError(f"{path}: event {number + 1}: {cause}")
