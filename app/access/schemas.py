from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field

from app.access.roles import Role
from app.core.requests import Name


class NewUser(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: Name = Field(description="What the user signs in with, in any letter case.")
    role: Role


class UserChanges(BaseModel):
    model_config = ConfigDict(extra="forbid")

    role: Role | None = None
    disabled: bool | None = None


class User(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: str
    name: str
    role: Role
    disabled: bool
    has_password: bool
    locked_until: datetime | None = Field(description="After too many wrong passwords.")
    single_sign_on: bool = Field(description="The provider signs them in and sets their role.")
    created_at: datetime


class InvitedUser(User):
    link: str = Field(description="The path at which the user chooses a password. It works once.")


class NewToken(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: Name = Field(description="Who or what will use the token.")
    role: Role
    valid_days: int | None = Field(default=None, ge=1, le=3650, description="Null: until revoked.")


class Token(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: str
    name: str
    role: Role
    created_at: datetime
    created_by: str | None = Field(description="A name; null for a token from before it was kept.")
    expires_at: datetime | None
    revoked_at: datetime | None


class IssuedToken(Token):
    token: str = Field(description="It cannot be shown again.")
