"""What a drawing's title says: which storey it shows, or that it is no storey's plan.

The word lists are written as those in readers/vocabulary.py.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from wallcast.readers.vocabulary import plain, says

PLAN = "a plan"
TOP, HALF_UP, HALF_DOWN = 1000.0, 0.5, -0.5  # the places of an attic, a mezzanine and a lower ground floor
MOST_WORDS = 9

_OTHER_VIEWS = {
    "a section": """
        section sections *schnitt coupe coupes corte cortes seccion seccio sezione doorsnede snit snitt sektion leikkaus
        przekroj rez\\s[a-z]\\s[a-z] kesit* metszet разрез розріз 剖面 断面 단면""",
    "an elevation": """
        elevation elevations *ansicht facade facades fachada* alzado* alcat alcado elevacion elevacao prospetto *gevel
        aanzicht fasad* opstalt julkisivu elewacja pohled gorunus* homlokzat фасад 立面 입면
        (front|side|rear|back)_view vista_(frontal|lateral|posterior) vue_de_(face|cote)""",
    "a roof plan": """
        roof_(framing_)?(plan|layout) dachaufsicht dachdraufsicht toiture* cubierta* techos coberta cobertura
        copertura dakplan dakaanzicht tagplan takplan rzut_dachu cati_plani кровл* 屋顶平面 屋面 屋根伏 지붕""",
    "a site plan": """
        site_plan site_layout location_plan key_plan block_plan plot_plan lageplan plan_de_masse situation situacion
        ubicacion emplazamiento localizacion de_conjunto situacao locacao implantacao situatie
        генплан 总平面 配置図 배치도""",
    "a foundation plan": "foundation* footing* fundament* fondation* cimentacion* fundacao fondazion* фундамент* 基础",
    "a detail": """
        detail details enlarged detalle* ampliad* detalhe* dettagli* particolare detalj* узел 详图 大样 詳細 상세""",
    "a legend": "legend legende leyenda legenda simbologia schedule экспликация 图例 凡例 범례",
}
_PLAN_WORDS = "plan plans layout grundriss planta pianta plattegrond rzut pudorys plani alaprajz план 平面 평면"
_STOREY_WORDS = """
floor storey story level lvl *geschoss og etage stock niveau planta piso nivel pis pavimento pav pavto andar piano
livello verdieping sal plan van vaning etasje kerros pietr* patro podlazi np kat kati emelet* этаж* поверх*
"""
_NAMED_LEVELS = (
    (HALF_DOWN, "lower_ground lower_(floor|level) semisotano seminterrato souterrain rez_de_jardin цокол*"),
    (
        -1.0,
        """basement cellar keller* untergeschoss ug kg sous_sol sotano soterrani subsuelo subsolo interrato kelder
        kaelder* kallar* kjeller kellari piwnic* suteren pp bodrum pince* подвал* підвал* 地下 地階 负 지하""",
    ),
    (HALF_UP / 2, "upper_ground"),
    (HALF_UP, "mezzanin* mezanin* entresol entresuelo entreplanta zwischengeschoss ammezzato soppalco антресол* 夹层"),
    (
        0.0,
        """ground_(floor|level|plan) gf main_(floor|level) erdgeschoss eg rez_de_chaussee rdc planta_baja
        pb terreo res_do_chao piano_terra piano_terreno pianterreno begane_grond stueplan stueetage* bottenvaning
        rialzato parter* prizemi zemin foldszint* 首层 底层""",
    ),
    (
        TOP,
        """top_floor attic* loft_(plan|floor) penthouse roof_(floor|terrace|deck) terrace_floor dachgeschoss dg
        combles atico azotea sottotetto mansard* sotao zolder poddasz* podkrovi мансард* чердак*
        顶层 阁楼 屋上 옥탑""",
    ),
)
_UPPER = "upper_(floor|level) obergeschoss og etage planta_alta superior verdieping pietr* 标准层"
_ORDINALS = (
    "first erste* premier* primer* primeir* primo eerste forste forsta pierwsz* birinci перв* перш*",
    "second zweite* deuxieme segund* segon* secondo tweede anden andra drugi* ikinci втор*",
    "third dritte* troisieme tercer* terceir* terzo derde tredje trzeci* ucuncu трет*",
    "fourth vierte* quatrieme cuart* quart* vierde четверт*",
    "fifth funfte* cinquieme quint* vijfde пят*",
    "sixth sixieme sext* sesto",
    "seventh septieme septim* setim* settimo",
    "eighth huitieme octav* oitav* ottavo",
    "ninth neuvieme noven* nono",
    "tenth dixieme decim*",
)
_NUMBER_WORDS = ("one", "two", "three", "four", "five", "six")
_OLD_STATE = "existing demolition as_built bestand abbruch existant* actuel existente actual stato_di_fatto bestaand*"
_BUILDING = re.compile(
    r"\b(?:block|building|bldg|house|unit|tower|part|haus|bauteil|bloque|bloco|bloc|batiment|edificio|корпус) "
    r"(\w{1,2})\b|\b(\w+) wing\b|(\w{1,2})[#号]?[栋棟座]"
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_TYPICAL = "typical typ tipo tipico tipica type courant regelgeschoss powtarzaln* типов* 标准层 基準階 기준층"
_HAN_DIGITS = "一二三四五六七八九十"
_COUNTED = re.compile(
    rf"(\d{{1,2}}|[{_HAN_DIGITS}]{{1,3}}) ?(?:层|層|楼|樓|階|{plain('층')}|f\b)|\b[rl] ?\+? ?(-?\d{{1,2}})\b"
)
_BELOW = re.compile(r"\bb(\d)f?\b")
_SCALE = re.compile(r"""1 ?[:/] ?\d{2,4}|\d+/\d+ ?".*|[+±-] ?\d+[.,]\d+""")
_LEVEL_MARK = re.compile(r"(?:[a-z. ]{2,8}[=:]? ?)?([+-]|±|%%p) ?(\d{1,3}[.,]\d{2,3}) ?m?")


class Title(NamedTuple):
    """What some words say of the drawing that they stand by."""

    kind: str  # PLAN, or such as "a section"
    place: float | None = None  # by which storeys are put in order: 0 for the ground floor, 1 for a "first floor"


@lru_cache(maxsize=4096)
def title_of(words: str) -> Title | None:
    """Return what the words say as a title, or None if they are none."""
    text = _SCALE.sub(" ", plain(words))
    if len(text.split()) > MOST_WORDS:
        return None
    if kind := next((kind for kind, entries in _OTHER_VIEWS.items() if says(entries, text)), None):
        return Title(kind)
    place = _place(_BUILDING.sub(" ", text))
    return Title(PLAN, place) if place is not None or says(_PLAN_WORDS, text) else None


def _place(text: str) -> float | None:
    """Return the place in the order of storeys that a title gives, or None."""
    number = _number(text)
    named = next((place for place, entries in _NAMED_LEVELS if says(entries, text)), None)
    if named == -1 or _BELOW.search(text):
        digit = re.search(r"\d", text)
        return -abs(number or (int(digit[0]) if digit else 1))
    if named is not None:
        return named
    return 1.0 if number is None and says(_UPPER, text) else number


def _number(text: str) -> float | None:
    """Return the number of a storey, in digits or in words."""
    if found := _COUNTED.search(text):
        digits = found[1] or found[2]
        if digits[0] not in _HAN_DIGITS:
            return int(digits)
        tens, ten, ones = digits.rpartition("十")
        return sum(
            worth * (_HAN_DIGITS.find(one) + 1) for worth, one in ((10, tens or (ten and "一")), (1, ones)) if one
        )
    if not says(_STOREY_WORDS, text):
        return None
    for words in (_ORDINALS, _NUMBER_WORDS):
        if number := next((number for number, entries in enumerate(words, 1) if says(entries, text)), None):
            return number
    found = re.search(r"(?<![\d.,])((?<![^ ])-)?(\d{1,2})(?![\d]|[.,]\d)", text)
    if found:
        return int(found[0])
    return next((number for number, numeral in enumerate(_ROMAN, 1) if says(numeral, text)), None)


def shows_old_state(words: str) -> bool:
    """Return whether a plan's title says that it shows what exists, rather than what is proposed."""
    return says(_OLD_STATE, words)


def building_in(words: str) -> str:
    """Return the letter or number of the building that a title names, as "b" for "BLOCK B", or "" for none."""
    found = _BUILDING.search(plain(words))
    return "".join(found.groups("")) if found else ""


def is_typical(words: str) -> bool:
    """Return whether a plan's title says that it stands for several like storeys."""
    return says(_TYPICAL, words) or bool(re.search(r"\d\w{0,2} ?(to|bis|al?|[-~&]) ?\d", _SCALE.sub(" ", plain(words))))


def level_mark_m(words: str) -> float | None:
    """Return the height that a level mark gives, such as "+3.20" or "FFL ±0,000", or None for other words."""
    found = _LEVEL_MARK.fullmatch(plain(words))
    return float(found[2].replace(",", ".")) * (-1 if found[1] == "-" else 1) if found else None


def place_in_name(name: str) -> float | None:
    """Return the place among the storeys that the name of a file or of a floor gives, or None."""
    words = re.sub(r"_|(?<=\w)-|(?<=[a-z])(?=[A-Z\d])", " ", name)
    title = title_of(words if re.search(r"\d", words) else f"{words} floor")  # a bare "ground" or "first" will do
    return title.place if title else None
