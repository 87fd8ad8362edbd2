"""Takes over the properties that curators added to the site that wrote a file.

Two sites may use one key for different things. A property of the file is one of this site only if
both are of the same kind and unit; any other gets a key of its own.
"""

from collections.abc import Iterator

from evaluation.wording import listed
from fatigue_db.accounts.models import User
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.text import folded
from fatigue_db.exchange.formats.bundle import Bundle, PropertyDraft, SeriesDraft
from fatigue_db.imports.messages import cell_message, located_message
from fatigue_db.records import own_properties

MAX_PROPERTIES = 500


def definition_errors(bundle: Bundle) -> Iterator[str]:
    """Yield the errors in the file's definitions of properties."""
    if len(bundle.own_properties) > MAX_PROPERTIES:
        yield f"The file defines more than {MAX_PROPERTIES} properties, the limit."
        return
    keys = set()
    for draft in bundle.own_properties:
        definition = Property(**draft.values)
        errors = own_properties.definition_errors(definition)
        if not definition.key or definition.key in keys:
            errors["key"] = ["Each property needs a key of its own."]
        keys.add(definition.key)
        for name, messages in errors.items():
            yield cell_message(draft.place, name, draft.values, " ".join(messages))


def adopt_keys(bundle: Bundle) -> None:
    """Give the bundle's valid properties, and their values, the keys that they have on this site.

    Those without a value are dropped. Warnings say what an import would add.
    """
    stored = list(own_properties.own_properties())
    codes = set(Detail.objects.values_list("code", flat=True))
    bundle.own_properties = _in_use(bundle.own_properties, bundle.series)
    # Those first whose key this site has, so that no other takes their counterpart.
    stored_keys = {definition.key for definition in stored}
    drafts = sorted(bundle.own_properties, key=lambda d: d.values["key"] not in stored_keys)
    file_keys = {draft.values["key"] for draft in drafts}
    new_keys: dict[str, str] = {}
    for draft in drafts:
        in_file = Property(**draft.values)
        same = _counterpart(in_file, [p for p in stored if p.key not in new_keys.values()])
        reserved = {*new_keys.values(), *(file_keys - {in_file.key})}
        key = same.key if same else own_properties.free_key(in_file, reserved)
        draft.values["key"] = new_keys[in_file.key] = key
        if message := _warning(in_file, same, key):
            bundle.warnings.append(located_message(draft.place, message))
        if unknown := [code for code in draft.details if code not in codes]:
            message = f"The catalogue has no detail {listed(unknown)} to link “{in_file}” to."
            bundle.warnings.append(located_message(draft.place, message))
    for series in bundle.series if new_keys else ():
        series.properties = {new_keys.get(key, key): v for key, v in series.properties.items()}
        series.choices = {new_keys.get(key, key): text for key, text in series.choices.items()}


def add_own_properties(bundle: Bundle, new_series: list[SeriesDraft], user: User | None) -> None:
    """Add the properties and choices that these series need. Call it inside recording().

    Only a curator, or a command on the server, decides what the forms offer: the properties that
    a contributor's file brings are retired.
    """
    for draft in _in_use(bundle.own_properties, new_series):
        in_file = Property(**draft.values)
        same_key = Property.objects.filter(key=in_file.key)
        Property.lock_owners(same_key.values_list("pk", flat=True))
        stored = same_key.first()
        if stored and stored.measures_like(in_file):
            chosen = {series.choices.get(stored.key) for series in new_series} - {*stored.choices}
            stored.choices += [text for text in in_file.choices if text in chosen]
            stored.save()
        elif own_properties.free_key(in_file) == in_file.key:
            in_file.retired |= user is not None and not user.is_curator
            own_properties.save_property(in_file, [*Detail.objects.filter(code__in=draft.details)])
        else:
            raise ConflictError(f"The property {in_file.key} has just been changed. Try again.")


def _in_use(drafts: list[PropertyDraft], series: list[SeriesDraft]) -> list[PropertyDraft]:
    keys = {key for one in series for key in (*one.properties, *one.choices)} if drafts else ()
    return [draft for draft in drafts if draft.values["key"] in keys]


def _counterpart(in_file: Property, stored: list[Property]) -> Property | None:
    """Return the stored property that is the file's: with the same label, or else reworded."""
    alike = [definition for definition in stored if definition.measures_like(in_file)]
    for definition in sorted(alike, key=lambda definition: definition.key != in_file.key):
        is_reworded = definition.key == in_file.key and (
            len({*definition.choices} & {*in_file.choices}) > 1
            if in_file.choices
            else definition.symbol == in_file.symbol
        )
        if is_reworded or folded(definition.label) == folded(in_file.label):
            return definition
    return None


def _warning(in_file: Property, same: Property | None, key: str) -> str:
    if same is None:
        other = f", as {in_file.key} means something else here" if key != in_file.key else ""
        return (
            f"This site lacks the property “{in_file}”. It is added as {key} with the series that "
            f"have it{other}. Forms offer it only if a curator imports the file."
        )
    if same.label != in_file.label:
        return f"The property “{in_file}” is taken to be this site's “{same}”."
    if lacking := [f"“{text}”" for text in in_file.choices if text not in same.choices]:
        return f"“{same}” gains the choice {listed(lacking, 'or')} if a new series has it."
    return ""
