from app.access import tokens, users
from app.access.guard import ADMIN, guarded_router
from app.access.schemas import InvitedUser, IssuedToken, NewToken, NewUser, Token, User, UserChanges
from app.core.requests import CurrentStore, Line

router = guarded_router("access")


@router.get("/users", openapi_extra=ADMIN)
def list_users(store: CurrentStore) -> list[User]:
    return users.list_users(store)


@router.post("/users", status_code=201, openapi_extra=ADMIN)
def invite_user(new: NewUser, store: CurrentStore) -> InvitedUser:
    """Create an account for the web app. Its owner chooses the password, at `link`."""
    return users.invite_user(store, new)


@router.patch("/users/{user_id}", openapi_extra=ADMIN)
def update_user(user_id: Line, changes: UserChanges, store: CurrentStore) -> User:
    """Change a role, or disable an account and sign it out. The last admin stays."""
    return users.update_user(store, user_id, changes)


@router.post("/users/{user_id}/link", openapi_extra=ADMIN)
def renew_link(user_id: Line, store: CurrentStore) -> InvitedUser:
    """A new link at which to choose a password. The old password works until it is used."""
    return users.password_link(store, user_id)


@router.get("/tokens", openapi_extra=ADMIN)
def list_tokens(store: CurrentStore) -> list[Token]:
    return tokens.list_tokens(store)


@router.post("/tokens", status_code=201, openapi_extra=ADMIN)
def issue_token(new: NewToken, store: CurrentStore) -> IssuedToken:
    return tokens.issue_token(store, new)


@router.delete("/tokens/{token_id}", status_code=204, openapi_extra=ADMIN)
def revoke_token(token_id: Line, store: CurrentStore) -> None:
    tokens.revoke_token(store, token_id)
