"""A labelled cohort, read, checked and turned into one pipeline's examples."""

import hashlib
import json
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Generic, TypeVar

import mne
import numpy as np

from ninehertz._utils.parallel import Progress, no_progress
from ninehertz.arguments import as_list
from ninehertz.eeg.channels import find_channel, split_names
from ninehertz.eeg.cohort.labels import LabelledFile, normalize_label
from ninehertz.eeg.learning.pipeline import Examples, Extractor
from ninehertz.eeg.learning.ranges import fit_ranges, measures_db, outside
from ninehertz.eeg.learning.trials import TrialExtractor
from ninehertz.eeg.reading import MEMORY_BYTES, TIMEOUT_S, Reader
from ninehertz.eeg.recording import Recording, Samples
from ninehertz.eeg.results import Layout
from ninehertz.eeg.signal import cleaning
from ninehertz.errors import InputError

MIN_SUBJECTS_PER_CLASS = 3
# Recorders' rates such as 250 and 256 Hz show the same EEG.
RATE_TOLERANCE = 0.9
# Recordings are held between their survey and their features up to this size, and then read again.
_HELD_BYTES = 100_000_000
Kind = TypeVar("Kind", bound=Extractor)


@dataclass(frozen=True)
class Cohort(Generic[Kind]):
    """`examples` numbers classes and subjects by their place in `classes` and `subjects`."""

    pipeline: Kind
    layout: Layout
    classes: list[str]
    subjects: list[str]
    files: dict[int, list[LabelledFile]]
    examples: Examples
    measures_db: list[dict[str, float]]
    notes: list[str]
    simulated: bool
    channel_maps: dict[str, dict[str, str]]

    def class_index(self, name: str) -> int:
        if normalize_label(name) not in self.classes:
            raise InputError(f"There is no class {name}. Choose from {', '.join(self.classes)}.")
        return self.classes.index(normalize_label(name))


@dataclass(frozen=True)
class _Entry:
    file: LabelledFile
    name: str
    digest: str
    offers: Layout
    longest_s: float
    simulated: bool
    epoch_span_s: tuple[float, float] | None
    bad_channels: tuple[str, ...]
    channel_warnings: tuple[str, ...]
    labels_digest: str
    channel_map: dict[str, str]
    held: Recording | None


@dataclass(frozen=True)
class _Extracted:
    features: Samples
    measures_db: dict[str, float]
    notes: list[str]


@contextmanager
def open_cohort(
    files: Sequence[LabelledFile],
    pipeline: Kind,
    *,
    channels: Sequence[str] = (),
    cache_dir: str | Path | None = None,
    read_timeout_s: float = TIMEOUT_S,
    read_memory_bytes: int = MEMORY_BYTES,
    progress: Progress = no_progress,
) -> Iterator[Cohort[Kind]]:
    """Features are mapped from disk, so a cohort need not fit in memory.

    They are kept in `cache_dir`, or else in a folder that is removed on leaving.
    """
    files = as_list(files, LabelledFile, "files", "read_labels")
    _numbered(files)  # A faulty table should fail before the slow part.
    with tempfile.TemporaryDirectory(prefix="ninehertz-", ignore_cleanup_errors=True) as scratch:
        folder = Path(cache_dir or scratch)
        folder.mkdir(parents=True, exist_ok=True)
        notes = _table_notes(files)
        kept: list[tuple[_Entry, _Extracted]] = []
        with Reader(timeout_s=read_timeout_s, memory_bytes=read_memory_bytes) as reader:
            entries, excluded = _survey(reader, files, pipeline, progress)
            layout = _common_layout(entries, pipeline, channels, notes)
            pipeline = pipeline.adapted(layout.events, min(e.longest_s for e in entries), notes)
            if isinstance(pipeline, TrialExtractor):
                spans_s = [entry.epoch_span_s for entry in entries if entry.epoch_span_s]
                pipeline = pipeline.within(spans_s, layout.rate_hz, notes)
            notes += _reading_notes(entries, layout)
            layout = layout.model_copy(update={"events": pipeline.needed_events()})
            for done, entry in enumerate(entries, start=1):
                try:
                    kept.append((entry, _extract(reader, entry, pipeline, layout, folder)))
                except cleaning.UnusableError as error:
                    excluded.append(f"{entry.name}: {error}")
                progress("Computing features", done, len(entries))
        yield _assemble(kept, pipeline, layout, notes, excluded)


def _assemble(
    kept: list[tuple[_Entry, _Extracted]],
    pipeline: Kind,
    layout: Layout,
    notes: list[str],
    excluded: list[str],
) -> Cohort[Kind]:
    files = [entry.file for entry, _ in kept]
    try:
        classes, subjects, labels, owners = _numbered(files)
    except InputError as error:
        raise InputError(
            f"{error} {len(excluded)} recordings were left out. {excluded[0]}"
        ) from None
    notes += _counted([one.notes for _, one in kept])
    measures = [one.measures_db for _, one in kept]
    ranges = fit_ranges(measures)
    if unusual := [entry.name for entry, one in kept if outside(one.measures_db, ranges)]:
        notes.append(f"Kept, though their spectra lie far from the others': {', '.join(unusual)}.")
    features = [one.features for _, one in kept]
    return Cohort(
        pipeline=pipeline,
        layout=layout,
        classes=classes,
        subjects=subjects,
        files={s: [f for f, o in zip(files, owners, strict=True) if o == s] for s in set(owners)},
        examples=Examples(features, np.array(labels), np.array(owners), len(classes)),
        measures_db=measures,
        notes=notes + [f"Left out. {reason}" for reason in excluded],
        simulated=any(entry.simulated for entry, _ in kept),
        channel_maps=_agreed_maps([entry for entry, _ in kept]),
    )


def _agreed_maps(entries: list[_Entry]) -> dict[str, dict[str, str]]:
    """Where files with the same labels were read in different ways, none is the model's way."""
    maps = {entry.labels_digest: entry.channel_map for entry in entries}
    disputed = {e.labels_digest for e in entries if e.channel_map != maps[e.labels_digest]}
    return {digest: own for digest, own in maps.items() if own and digest not in disputed}


def _counted(each: Sequence[Sequence[str]]) -> list[str]:
    """The recordings' notes, each once."""
    counts = Counter(note for notes in each for note in dict.fromkeys(notes))
    return [
        note if count == len(each) else f"{note} ({count} of {len(each)} recordings)"
        for note, count in counts.items()
    ]


def _reading_notes(entries: list[_Entry], layout: Layout) -> list[str]:
    notes = _counted([entry.channel_warnings for entry in entries])
    marks = Counter(channel for entry in entries for channel in entry.bad_channels)
    if bad := [f"{channel} in {marks[channel]}" for channel in layout.channels if marks[channel]]:
        notes.append(f"Kept, though marked as bad: {', '.join(bad)} of {len(entries)} recordings.")
    if len({entry.epoch_span_s is None for entry in entries}) > 1:
        notes.append("Only some files are cut into epochs: check that they are not all one class.")
    return notes


def _table_notes(files: Sequence[LabelledFile]) -> list[str]:
    """Notes reach a model's card, which names nobody."""
    return [note.text for note in dict.fromkeys(n for file in files for n in file.notes)]


def _name(file: LabelledFile, position: int) -> str:
    return file.name or f"Recording {position}"


def _numbered(files: Sequence[LabelledFile]) -> tuple[list[str], list[str], list[int], list[int]]:
    """The classes and subjects, and each file's number in both. Case and spacing are ignored."""

    def number(texts: list[str]) -> tuple[list[str], list[int]]:
        keys = [normalize_label(text) for text in texts]
        ordered = sorted(set(keys))
        return [texts[keys.index(k)].strip() for k in ordered], [ordered.index(k) for k in keys]

    classes, labels = number([file.label for file in files])
    classes = [normalize_label(name) for name in classes]
    subjects, owners = number([file.subject for file in files])
    class_of: dict[int, int] = {}
    for position, (file, label, owner) in enumerate(zip(files, labels, owners, strict=True), 1):
        if not classes[label] or not subjects[owner]:
            raise InputError(f"{_name(file, position)}: the subject or the label is empty.")
        if class_of.setdefault(owner, label) != label:
            raise InputError(f"{_name(file, position)}: this subject already has another label.")
    counts = Counter(class_of.values())
    if len(classes) < 2 or min(counts.values()) < MIN_SUBJECTS_PER_CLASS:
        found = ", ".join(f"{counts[i]} in {name}" for i, name in enumerate(classes[:10]))
        raise InputError(
            f"Two or more classes of at least {MIN_SUBJECTS_PER_CLASS} subjects each are needed, "
            f"and there are {found or 'none'}."
        )
    return classes, subjects, labels, owners


def _read(reader: Reader, file: LabelledFile, name: str) -> Recording:
    try:
        return reader.read(file.file, channel_map=file.channel_map)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from error


def _survey(
    reader: Reader, files: Sequence[LabelledFile], pipeline: Extractor, progress: Progress
) -> tuple[list[_Entry], list[str]]:
    entries, excluded = [], []
    seen: dict[str, str] = {}
    n_bytes = 0
    for position, file in enumerate(files, start=1):
        name = _name(file, position)
        recording = _read(reader, file, name)
        samples = recording.samples_digest()
        if samples in seen:
            raise InputError(f"{seen[samples]} and {name} hold the same recording. Remove one.")
        seen[samples] = name
        n_bytes += recording.eeg_uv.nbytes + recording.aux_uv.nbytes
        counts_trials = recording.epoch_zeros and isinstance(pipeline, TrialExtractor)
        if recording.duration_s < cleaning.MIN_CLEAN_S and not counts_trials:
            excluded.append(f"{name}: The recording is shorter than {cleaning.MIN_CLEAN_S:g} s.")
        else:
            offers = Layout(
                channels=recording.channels,
                rate_hz=min(recording.rate_hz, 10_000),
                aux_kinds=recording.aux_kinds,
                events=tuple(recording.repeated_events()),
            )
            entries.append(
                _Entry(
                    file=file,
                    name=name,
                    digest=recording.digest(),
                    offers=offers,
                    longest_s=recording.longest_segment_s,
                    simulated=recording.simulated,
                    epoch_span_s=recording.epoch_span_s,
                    bad_channels=recording.bad_channels,
                    channel_warnings=recording.channel_warnings,
                    labels_digest=recording.labels_digest,
                    channel_map=recording.channel_map or {},
                    held=recording if n_bytes <= _HELD_BYTES else None,
                )
            )
        progress("Reading files", position, len(files))
    if not entries:
        raise InputError(f"No recording can be used. {excluded[0]}")
    return entries, excluded


def _common_layout(
    entries: list[_Entry], pipeline: Extractor, chosen: Sequence[str], notes: list[str]
) -> Layout:
    """What all recordings share. Treating some differently could give their class away."""
    offers = [entry.offers for entry in entries]
    channels = [c for c in offers[0].channels if all(c in offer.channels for offer in offers)]
    counts = Counter(channel for offer in offers for channel in offer.channels)
    if chosen := split_names(chosen if isinstance(chosen, str) else ",".join(chosen), [*counts]):
        if unknown := [c for c in chosen if not find_channel(c, [*counts])]:
            raise InputError(
                f"No recording has a usable channel {', '.join(unknown)}. Choose from "
                f"{', '.join(counts)}."
            )
        for entry in entries:
            if lacking := [c for c in chosen if not find_channel(c, entry.offers.channels)]:
                raise InputError(f"{entry.name}: there is no usable channel {', '.join(lacking)}.")
        if lacking := [c for c in chosen if not find_channel(c, channels)]:
            raise InputError(f"{lacking[0]} is not the same channel in every recording.")
        meant = {find_channel(channel, channels) for channel in chosen}
        channels = [channel for channel in channels if channel in meant]
    else:
        usual = {channel for channel, count in counts.items() if count > len(offers) / 2}
        if not channels or len(channels) < len(usual) / 2:
            odd = min(entries, key=lambda entry: len(usual & set(entry.offers.channels)))
            raise InputError(
                f"The recordings have {len(channels)} channels in common; {odd.name} shares the "
                "fewest. Remove it, or choose the channels to use."
            )
        if dropped := [channel for channel in counts if channel not in channels]:
            notes.append(f"Left out, as flat or absent in some recordings: {', '.join(dropped)}.")
    slowest_hz = min(offer.rate_hz for offer in offers)
    if len({offer.rate_hz for offer in offers}) > 1:
        notes.append("Sampling rates differ: check that no class has a recorder to itself.")
    return Layout(
        channels=tuple(channels),
        rate_hz=pipeline.rate_hz if slowest_hz >= RATE_TOLERANCE * pipeline.rate_hz else slowest_hz,
        aux_kinds=tuple(
            k for k in pipeline.aux_kinds if all(has_aux(o.aux_kinds, k) for o in offers)
        ),
        events=tuple(e for e in offers[0].events if all(e in offer.events for offer in offers)),
    )


def has_aux(kinds: Sequence[str], kind: str) -> bool:
    return kinds.count(kind) >= (2 if kind == "ear" else 1)


@cache
def _code_digest() -> str:
    """Features made by other code are never reused."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _extract(
    reader: Reader, entry: _Entry, pipeline: Extractor, layout: Layout, folder: Path
) -> _Extracted:
    inputs = [_code_digest(), mne.__version__, entry.digest, repr(pipeline), layout.model_dump()]
    stem = folder / hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:32]

    def cached() -> _Extracted:
        rest = json.loads(stem.with_suffix(".json").read_bytes())
        features = np.load(stem.with_suffix(".npy"), mmap_mode="r")
        # Each mapped file holds a descriptor, so small ones are copied into memory.
        return _Extracted(features if features.nbytes > 4e6 else np.array(features), **rest)

    try:
        return cached()
    except (OSError, ValueError, EOFError):
        pass
    recording = cleaning.conform(entry.held or _read(reader, entry.file, entry.name), layout)
    notes: list[str] = []
    features = pipeline.features(recording, notes)
    measures = measures_db(recording, pipeline)
    # Renamed into place, as another run may have the same file mapped.
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as part:
        np.save(part, features)
    Path(part.name).replace(stem.with_suffix(".npy"))
    stem.with_suffix(".json").write_text(json.dumps({"measures_db": measures, "notes": notes}))
    return cached()
