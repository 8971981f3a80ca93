"""Settings, from NINEHERTZ_* environment variables."""

import re
from functools import cache
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit
from zoneinfo import available_timezones

from pydantic import Field, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.core.errors import SetupError

ENV_PREFIX = "NINEHERTZ_"
LOOPBACK = ("localhost", "127.0.0.1", "::1")
_HOST = r"[a-z0-9_-]+(?:\.[a-z0-9_-]+)*"
_zone_names = cache(available_timezones)  # It opens some 600 files.
_WORD = r"[\w#$%&'*+/=^`{|}~-]+"


def email_address(text: str) -> str:
    """One bare address, which cannot add a header or a second recipient."""
    address = text.strip()
    pattern = rf"{_WORD}(\.{_WORD})*@{_HOST}"
    if len(address) > 254 or not re.fullmatch(pattern, address, re.ASCII | re.IGNORECASE):
        raise ValueError("write one address such as name@example.org, without accents")
    return address


def listed_hosts(text: str | None) -> set[tuple[str, int | None]]:
    """Each host of a list, with its port if it has one."""
    hosts = set()
    for entry in (text or "").lower().replace(",", " ").split():
        found = re.fullmatch(rf"(?:({_HOST})|\[([0-9a-f:]+)\])(?::([0-9]+))?", entry)
        if not found:
            raise ValueError("list hosts such as ehr.example.org or ehr.example.org:8443, not URLs")
        hosts.add((found[1] or found[2], int(found[3]) if found[3] else None))
    return hosts


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=ENV_PREFIX, env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(default=Path("~/.ninehertz"), validate_default=True)
    database_url: str | None = Field(default=None, repr=False)
    files_url: str | None = None
    max_export_mb: int = Field(default=250, ge=1)
    max_unpacked_mb: int = Field(default=1000, ge=1)
    export_read_memory_mb: int = Field(default=4000, ge=1)
    export_read_timeout_s: float = Field(default=300, gt=0)
    max_eeg_mb: int = Field(default=1000, ge=1)
    max_eeg_unpacked_mb: int = Field(default=4000, ge=1)
    eeg_read_memory_mb: int = Field(default=8000, ge=1)
    eeg_read_timeout_s: float = Field(default=300, gt=0)
    window_days: int = Field(default=14, ge=1, le=90)
    ar_order: int = Field(default=6, ge=1, le=144)
    worker_timeout_s: float = Field(default=20, ge=1)
    worker_alive_file: Path | None = None
    log_level: Literal["INFO", "WARNING", "ERROR"] = "INFO"
    nightly_hour: int = Field(default=3, ge=0, le=23)
    nightly_timezone: str = "UTC"
    nightly_rebuilds: int = Field(default=3, ge=0)
    fhir_canonical_url: str = Field(
        default="https://ninehertz.invalid/fhir", pattern=r"^https?://\S+$"
    )
    fhir_mrn_system: str = Field(default="urn:ninehertz:mrn", pattern=r"^[a-z]+:\S+$")
    max_requests_per_s: int = Field(default=10_000, ge=1)
    max_failed_sign_ins: int = Field(default=50, ge=1)
    audit_fold_s: float = Field(default=300, ge=0, le=86_400)
    oidc_issuer: str | None = None
    oidc_client_id: str | None = Field(default=None, validate_default=True)
    oidc_client_secret: str | None = Field(default=None, repr=False)
    oidc_redirect_url: str | None = None
    oidc_scopes: str = "openid profile email"
    oidc_roles_claim: str = "groups"
    oidc_admins: str = "ninehertz-admin"
    oidc_clinicians: str = "ninehertz-clinician"
    oidc_viewers: str = "ninehertz-viewer"
    public_url: str | None = None
    webhook_hosts: str | None = None
    message_timeout_s: float = Field(default=15, gt=0, le=300)
    smtp_from: str | None = None
    smtp_host: str | None = Field(default=None, pattern=r"^[\w.-]+$")
    smtp_port: int | None = Field(default=None, ge=1, le=65_535)
    smtp_tls: Literal["starttls", "implicit"] = "starttls"
    smtp_user: str | None = None
    smtp_password: str | None = Field(default=None, repr=False, validate_default=True)

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().resolve()

    @field_validator("database_url")
    @classmethod
    def _supported(cls, url: str | None) -> str | None:
        if url is None or url.startswith("sqlite:///"):
            return url
        scheme, _, rest = url.partition("://")
        if scheme not in ("postgresql", "postgres", "postgresql+psycopg"):
            raise ValueError("use a postgresql:// URL, or leave it unset for SQLite")
        return f"postgresql+psycopg://{rest}"

    @field_validator("nightly_timezone")
    @classmethod
    def _known(cls, zone: str) -> str:
        for name in _zone_names():
            if name.casefold() == zone.casefold():
                return name
        raise ValueError("use an IANA name such as America/Chicago")

    @field_validator("oidc_issuer", "oidc_redirect_url", "public_url")
    @classmethod
    def _encrypted(cls, url: str | None) -> str | None:
        parts = urlsplit(url or "")
        local = parts.scheme == "http" and parts.hostname in LOOPBACK
        if url and not (local or (parts.scheme == "https" and parts.hostname)):
            raise ValueError("use an https:// URL")
        return url

    @field_validator("oidc_client_id")
    @classmethod
    def _with_issuer(cls, client_id: str | None, info: ValidationInfo) -> str | None:
        if bool(client_id) != bool(info.data.get("oidc_issuer")):
            raise ValueError(f"set both this and {ENV_PREFIX}OIDC_ISSUER, or neither")
        return client_id

    @field_validator("oidc_scopes")
    @classmethod
    def _with_openid(cls, scopes: str) -> str:
        if "openid" not in scopes.split():
            raise ValueError("separate the scopes by spaces, and include openid")
        return scopes

    @field_validator("webhook_hosts")
    @classmethod
    def _hosts(cls, text: str | None) -> str | None:
        return text if listed_hosts(text) else None

    @field_validator("smtp_from")
    @classmethod
    def _address(cls, text: str | None) -> str | None:
        return text and email_address(text)

    @field_validator("smtp_host")
    @classmethod
    def _with_sender_and_link(cls, host: str | None, info: ValidationInfo) -> str | None:
        if host and not (info.data.get("smtp_from") and info.data.get("public_url")):
            raise ValueError(f"also set {ENV_PREFIX}SMTP_FROM and {ENV_PREFIX}PUBLIC_URL")
        return host

    @field_validator("smtp_password")
    @classmethod
    def _with_user(cls, password: str | None, info: ValidationInfo) -> str | None:
        if bool(password) != bool(info.data.get("smtp_user")):
            raise ValueError(f"set both this and {ENV_PREFIX}SMTP_USER, or neither")
        if password and not password.isascii():
            raise ValueError("use ASCII characters only")
        return password

    @property
    def sqlite_path(self) -> Path:
        return self.data_dir / "ninehertz.sqlite"

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.sqlite_path}"

    @property
    def files(self) -> str:
        return self.files_url or str(self.data_dir / "files")

    def as_environment(self) -> dict[str, str]:
        """Variables that give a child process these settings. An empty one counts as unset."""
        return {
            ENV_PREFIX + name.upper(): "" if value is None else str(value) for name, value in self
        }


def load_settings(**overrides: Any) -> Settings:
    try:
        return Settings(**overrides)
    except ValidationError as error:
        problem = error.errors()[0]
        name = ENV_PREFIX + str(problem["loc"][0]).upper()
        raise SetupError(f"{name}: {problem['msg'].removeprefix('Value error, ')}.") from None
