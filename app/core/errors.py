"""Errors whose message is fit for a user: what is wrong, and what to do."""


class ServiceError(Exception):
    status = 500


class SetupError(ServiceError):
    """The service cannot start as it is configured."""


class StorageError(ServiceError):
    """The file store is full or cannot be reached."""

    status = 503


class UnauthorizedError(ServiceError):
    status = 401


class ForbiddenError(ServiceError):
    status = 403


class NotFoundError(ServiceError):
    status = 404


class ConflictError(ServiceError):
    status = 409
