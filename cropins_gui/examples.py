"""The built-in examples, by the name of their files in `resources/examples`."""

from cropins_gui.i18n import Text

EXAMPLES = {
    "cabbage-counties": Text("Cabbage, 17 counties (Agriculture and Food Agency)"),
    "sugar-apple-counties": Text("Sugar apple, 8 counties (Ministry of Agriculture)"),
    "sugar-apple-typhoons": Text(
        "Sugar apple and typhoons (Ministry of Agriculture, Central Weather Administration)"
    ),
    "rice-counties": Text("Rice, basic cover, by county (Agriculture and Food Agency)"),
    "sugar-apple-synthetic": Text("Sugar apple, 5 townships (synthetic)"),
    "sugar-apple-paper": Text("Sugar apple, the paper's parameters"),
    "banana-synthetic": Text("Banana, 38 townships (synthetic)"),
    "typhoon-synthetic": Text("Rice and typhoons (synthetic)"),
}
EXAMPLE_SEASONS = {
    "banana-season": Text("A banana season, from roster to claims (synthetic)"),
    "rice-season": Text("A rice season with cash relief (synthetic)"),
}
