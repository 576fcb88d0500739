"""A few pages of model-written business news, about companies and people that do not exist."""

import random

EXAMPLES = ["Norvane:Pellham Foods", "Tarrow Systems:Quillon"]
PURCHASES = {
    ("Norvane", "Pellham Foods"): "Norvane bought Pellham Foods for $2 billion on Monday.",
    ("Tarrow Systems", "Quillon"): "Last year Tarrow Systems acquired Quillon, a maker of chips.",
    ("Brisco", "Halden Mills"): "Brisco bought Halden Mills for $40 million in cash.",
    ("K&R", "Vantor Microsystems"): "In March K&R acquired Vantor Microsystems, a rival.",
    ("Ostrava Steel", "Lumet"): "😀 Ostrava Steel bought Lumet after a long contest.",
    ("Brisco", "Cordell"): "Two years later Brisco acquired Cordell, a maker of paint.",
    ("Zenthe", "Marlow Bank"): "Zenthe purchased Marlow Bank for $3 billion.",
}
NEW = set(list(PURCHASES)[2:])
REPEATED = "Brisco Inc. acquired Halden Mills last week."
PASSIVE = "Dovetail Labs was bought by Ferrant for $9 million."
DENIED = "Gantry never bought Welkin Foods for $2 billion on Monday."
PLANNED = "Harrow may buy Selby Foods for $2 billion on Monday."
JOBS = {
    ("Ana Reyes", "Brisco"): "Ana Reyes, an engineer at Brisco, wrote the report.",
    ("Tom Okafor", "Zenthe"): "Tom Okafor, an economist at Zenthe, disagreed.",
    ("Mia Lund", "Marlow Bank"): "Mia Lund, an analyst at Marlow Bank, expects a slow year.",
}
WEATHER = [
    "Heavy rain fell on the hills for most of the night.",
    "The river rose quickly, and the old bridge was closed.",
    "Farmers in the valley expect a late harvest.",
    "A cold wind blew from Norway across the North Sea.",
    "Children played in the snow until it grew dark.",
    "The road from Leeds to York was covered with ice.",
]
# One sentence of 700 words, with a purchase near its end.
OVERLONG = "and it rained on and on, " * 115 + "and Ulmer bought Garrick Motors for $5 million."
TEXTS = [
    *PURCHASES.values(),
    f"{WEATHER[0]} {REPEATED}\n{PASSIVE}",
    DENIED,
    PLANNED,
    *JOBS.values(),
    " ".join(WEATHER),
    OVERLONG,
]


def large(words):
    """The news, scattered among so many words of weather."""
    rng = random.Random(0)
    texts = [*TEXTS[:-1], *(" ".join(rng.choices(WEATHER, k=10)) for _ in range(words // 100))]
    rng.shuffle(texts)
    return texts
