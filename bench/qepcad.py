"""A condition as QEPCAD's input, which must have all its quantifiers in front."""

import re

QUANTIFIER = re.compile(r"\b(exists|forall) ([\w, ]+):")
LETTERS = {
    ("exists", True): "E",
    ("exists", False): "A",
    ("forall", True): "A",
    ("forall", False): "E",
}


def outermost(text: str) -> str:
    """With # for all that is in brackets, and without the body of its first quantifier."""
    depth, kept = 0, ""
    for letter in text:
        depth += letter in "(["
        kept += "#" if depth else letter
        depth -= letter in ")]"
    found = QUANTIFIER.search(kept)
    return kept[: found.end()] if found else kept


def matrix(text: str, is_positive: bool, prefix: dict[str, str]) -> str:
    """What is left once its quantifiers have gone to `prefix`, each with a name of its own."""
    text = text.strip()
    outer = outermost(text)
    for word in (" iff ", " implies ", " or ", " and "):
        if word in outer:
            left, right = text[: outer.index(word)], text[outer.index(word) + len(word) :]
            if word == " iff ":
                both = f"(({left}) implies ({right})) and (({right}) implies ({left}))"
                return matrix(both, is_positive, prefix)
            first = matrix(left, is_positive != (word == " implies "), prefix)
            sign = {" implies ": "==>", " or ": "\\/", " and ": "/\\"}[word]
            return f"[{first} {sign} {matrix(right, is_positive, prefix)}]"
    if text.startswith("not "):
        return f"[~ {matrix(text.removeprefix('not '), not is_positive, prefix)}]"
    if found := QUANTIFIER.match(text):
        body = text[found.end() :]
        for name in found[2].split(", "):
            own = f"bound{len(prefix)}"
            body, prefix[own] = re.sub(rf"\b{name}\b", own, body), LETTERS[found[1], is_positive]
        return matrix(body, is_positive, prefix)
    if set(outer) == {"#"}:
        return matrix(text[1:-1], is_positive, prefix)
    return f"[{text.replace('*', ' ').replace('!=', '/=')}]"


def as_input(formula: str) -> str:
    """With the free variables in alphabetical order, and the bound ones as they are listed."""
    prefix: dict[str, str] = {}
    body = matrix(formula, True, prefix)
    free = sorted(set(re.findall(r"[a-z]\w*", body)) - set(prefix))
    quantifiers = "".join(f"({letter} {name})" for name, letter in prefix.items())
    return f"[]\n({','.join([*free, *prefix])})\n{len(free)}\n{quantifiers}{body}.\nfinish\n"
