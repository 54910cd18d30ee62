"""What a new OpenAPI document breaks for a client written against an older one."""

# Each narrows a request when it moves in this direction.
LIMITS = {"minimum": 1, "exclusiveMinimum": 1, "minLength": 1, "minItems": 1}
LIMITS |= {"maximum": -1, "exclusiveMaximum": -1, "maxLength": -1, "maxItems": -1}


def breaks(old, new):
    schemas = Schemas(old, new)
    for path, methods in old["paths"].items():
        for method, was in methods.items():
            at, now = f"{method.upper()} {path}", new["paths"].get(path, {}).get(method)
            if now is None:
                yield f"{at} is gone"
                continue
            yield from schemas.compare(parameters_of(was), parameters_of(now), f"{at} parameters", sent=True)
            yield from schemas.bodies(was.get("requestBody", {}), now.get("requestBody", {}), at, sent=True)
            for status, reply in was["responses"].items():
                if status not in now["responses"]:
                    yield f"{at} no longer answers {status}"
                else:
                    yield from schemas.bodies(reply, now["responses"][status], f"{at} {status}", sent=False)


def parameters_of(operation):
    given = {f"{p['in']} {p['name']}": p for p in operation.get("parameters", [])}
    required = [name for name, parameter in given.items() if parameter.get("required")]
    return {
        "properties": {name: parameter["schema"] for name, parameter in given.items()},
        "required": required,
    }


class Schemas:
    def __init__(self, old, new):
        self.old, self.new = old["components"]["schemas"], new["components"]["schemas"]

    def bodies(self, was, now, at, sent):
        for media, body in was.get("content", {}).items():
            if media not in now.get("content", {}):
                yield f"{at} no longer has {media}"
                continue
            for part in ("schema", "itemSchema"):
                yield from self.compare(body.get(part, {}), now["content"][media].get(part, {}), at, sent)

    def compare(self, was, now, at, sent):
        """Each form that could be sent or received before must still be there."""
        candidates = forms(now, self.new)
        for form in forms(was, self.old):
            yield from min((list(self.one_form(form, other, at, sent)) for other in candidates), key=len)
        if not sent and {form.get("type") for form in candidates} - {
            form.get("type") for form in forms(was, self.old)
        }:
            yield f"{at} can have a new type"
        # An empty object says no more than no default does, and generators refuse it.
        before, after = (None if each.get("default") == {} else each.get("default") for each in (was, now))
        if sent and before != after:
            yield f"{at} has another default"

    def one_form(self, was, now, at, sent):
        for keyword in ("type", "const", "pattern"):
            if was.get(keyword) != now.get(keyword) and not (sent and keyword not in now):
                yield f"{at} has another {keyword}"
        if "enum" in now and not set(was.get("enum", [None])) <= set(now["enum"]):
            yield f"{at} has lost a value"
        for keyword, direction in LIMITS.items():
            if (
                sent
                and keyword in now
                and (keyword not in was or direction * (now[keyword] - was[keyword]) > 0)
            ):
                yield f"{at} has a tighter {keyword}"
        before, after = set(was.get("required", [])), set(now.get("required", []))
        for name in after - before if sent else before - after:
            yield f"{at}.{name} is {'now' if sent else 'no longer'} required"
        for name, schema in was.get("properties", {}).items():
            if name not in now.get("properties", {}):
                yield f"{at}.{name} is gone"
            else:
                yield from self.compare(schema, now["properties"][name], f"{at}.{name}", sent)
        if "items" in was:
            yield from self.compare(was["items"], now.get("items", {}), f"{at}[]", sent)


def forms(schema, named):
    if "$ref" in schema:
        return forms(named[schema["$ref"].rpartition("/")[2]], named)
    choices = schema.get("anyOf") or schema.get("oneOf")
    return [form for choice in choices for form in forms(choice, named)] if choices else [schema]
