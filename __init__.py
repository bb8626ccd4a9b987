from .core.errors import GaitwrightError
