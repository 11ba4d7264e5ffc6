"""Values as the R side describes them."""


def vector(*numbers):
    return {"type": "vector", "names": None, "numbers": list(numbers)}


def frame(**columns):
    described = [{"name": name.replace("_", "."), "numbers": own} for name, own in columns.items()]
    return {"type": "table", "rows": None, "columns": described, "frame": True}


def result(r_class, facts=None, **parts):
    described = [{"name": name, "value": own} for name, own in parts.items()]
    return {"type": "parts", "class": r_class, "parts": described, "facts": facts or {}}
