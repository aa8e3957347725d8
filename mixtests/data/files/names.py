"""What a column's name suggests, in English and the larger European languages."""

import re
import unicodedata
from collections.abc import Set
from functools import cached_property

from mixtests.data.files.vocabulary import UNIT_OF_WORD, listed

_DURATION = re.compile(
    r"dur.*|.*time|times|tte|ttf|tbf|los|stay|spells?|life.*|surv.*|wait.*|gaps?|intervals?|inter.?arrival.*|tenure|"
    r"elapsed|revolutions|latenc(?:y|ies)|timings?|delay|periods|follow.?up|.*dauer|.*zeit|temps|tiempo|tempo|delai|tijd|duur|"
    r"aval|t"
)
STATISTICS = re.compile(
    r"mean|avg|average|median|med|min|minimum|max|maximum|std|stddev|stdev|sd|variance|iqr|percentiles?|quantiles?|"
    r"quartile|pctl?|mittel|mittelwert|durchschnitt|moyenne|mediane|promedio|mediana"
)
_PERCENTILE = re.compile(
    r"(?i)(?:.*[\W_])?(?:p[ _(]?(?:\d[05]|9\d|99[._]?9+|01|100)\)?|q[13]|\d[\d.,]*(?:th)? ?%(?:ile| line)?)(?:[\W_].*)?"
)
VALUES = re.compile(r"values?|val|aval|samples?|data|raw|measurements?|results?|runs|readings?|wert|valeur|valor")
_EVENT = re.compile(
    r"events?|.*status|(?:fu|vital|surv|os|p|c)?stat|state|cens.*|zens.*|cnsr|dead|death|died|fail|failed|failure|observed|delta|"
    r"ended|outcome|"
    r"churn.*|relapse.*|arrest|alive|suspen.*|ereignis|zustand|ausfall|ausgefallen|statut|etat|evenement|deces|"
    r"estado|evento|stato|survived|ongoing|running"
)
# Singulars that more often name a date, and words that mean other things too.
_NO_UNITS = listed("year month week day hour jahr monat woche tag jour mes dia semana us std w mn ans seg")
_IDS = listed("id ids no nr num number index idx row rownames obs serial key code usubjid subjid")
_UNITS_OF_STUDY = listed(
    "patient subject case unit record unnamed zip phone inst person customer machine kunde sujet paciente"
)
_COUNTS = listed(
    "count counts freq frequency frequencies anzahl haufigkeit haeufigkeit effectif effectifs frequence frecuencia "
    "frequencia frequenza conteo recuento aantal"
)
QUANTITIES = listed("quantity qty menge stuck stueck stuckzahl quantite cantidad quantidade nombre")
_WEAK_COUNTS = listed("n no num number weight weights wt wgt w f fweight gewicht poids multiplicity repeats")
_COUNTED = listed("units items cases patients subjects people persons customers calls parts observations obs falle")
_SUMMING = listed("total sum p q th ile line dev")
_FILLERS = listed("of in state group the de der absolute observed")
STARTS = listed(
    "start started starts tstart begin began entry from admit admitted admission opened created in arrival signup "
    "installed diagnosis beginn anfang von debut inicio desde inizio"
)
ENDS = listed(
    "end ended ends tstop stop exit to discharge discharged closed resolved out finish finished departure ende bis fin "
    "hasta fim fine"
)
LOWERS = listed(
    "lower left low lo l lb lbound xl tl ltime lowerbound unten untere untergrenze links inf inferieure inferior gauche"
)
UPPERS = listed(
    "upper right high hi r u ub ubound xr tr rtime upperbound "
    "oben obere obergrenze rechts sup superieure superior droite"
)
LEASTS, MOSTS = listed("min minimum earliest least"), listed("max maximum latest most")
ENTRIES = re.compile(
    r".*entry.*|enter.*|entree|entrada|ingreso|eintritt.*|.*trunc.*|delayed|enrol.*|recruit.*|einschluss.*"
)
ENDINGS = listed(
    "fail fails failed failure failures death deaths dead died event events cracked found broken defective ausfall "
    "ausfalle ausfaelle ausgefallen tod deces defaillances pannes fallos fallas muerte muertes"
)
_RUNNING = re.compile(
    r"cens.*|zens.*|suspen.*|susp|survivors?|survived|running|unfailed|withdraw.*|lost|intakt|durchlaufer"
)
_STILL_GOING = listed(
    "alive survived ongoing running active living lebt vivant vivo cnsr timeout timeouts timedout timed"
)
_FOLLOW_UP = re.compile(
    r".*(?:follow ?up|\bfu\b|last (?:contact|seen|known|visit|alive|obs)|nachbeob|letzter kontakt|suivi|seguimiento|"
    r"dernieres nouvelles|ultimo contacto).*"
)
INSPECTIONS = re.compile(r"inspe[ck].*|check.*|visit.*|readout|pruf.*|good|ok|negative")
UNIT_COLUMNS = re.compile(r".*units?|uom|avalu|.*einheit|unite|unidad|unidade|unita")
SHARES = re.compile(r"percent.*|pct|share|proportion|cum.*|kum.*|relative|prozent|anteil|pourcentage|porcentaje")
REMAINING = listed("survivors surviving remaining remain alive retained risk lx uberlebende survivants supervivientes")
_SEEN_BY = re.compile(
    r".*(?:seen by|right trunc|trunc\w* right|\brtrunc|\bmax\w* (?:observ|delay|lag)|cut ?off|window).*"
)
_HEADS = listed("shipped sold produced installed users customers survivors lx")
AT_RISK = listed("risk entering exposed")
WEIGHTS = listed("weight weights wt wgt pweight ipw iptw")
CUMULATIVE = re.compile(r"cum|cumul.*|kumul.*|acumul.*|odometer|timestamps?|epoch")
SO_FAR = re.compile(r"cum|cumul.*|kum|kumul.*|acumul.*|accumul.*")
PERCENTAGES = re.compile(r"percent.*|pct|proportion|fraction|probability|prozent|anteil|pourcentage|porcentaje")
TRAITS = re.compile(
    r"sex|gender|(?:fe)?male|age|year|group|arm|tr(?:ea)?t.*|rx|drug|smok.*|type|class|site|geschlecht|gruppe|sexe?o?"
)
METRICS = re.compile(
    r"metrics?|measure|measurement|variable|param|parameter|paramcd|endpoint|etype|indicator|kpi|field|quantity|"
    r"kennzahl|messgro(?:ss|ß)e|indicateur|metrica|indicador"
)
SHIPMENTS = re.compile(
    r"shipped|shipments?|sold|sales|produced|built|installed|delivered|quantity|qty|volume|units|size|users|customers|"
    r"n|menge|stuckzahl|verkauft|geliefert|quantite|ventes|cantidad|ventas"
)
ENDED = listed("observed ended churned returns returned relapses cases exits completed beobachtet")
AGES = listed("age at day week month year period hour cycle alter tag woche monat jahr")
ENTRANTS = listed("entrance entrants entries entered enter joined")
OUTCOMES = re.compile(r"success.*|timeouts?|timedout|timed|completed?|finished|done|solved|erfolg.*")
CAUSES = listed("cause causes mode reason mechanism ursache ausfallart causa")
GAPS = re.compile(r"gaps?|inter.?arrival.*")
# Durations in their own right, as the phases of a request are, and so no ages at entry.
PHASES = re.compile(r"latenc.*|connect.*|wait.*|queue.*|delay|idle|cpu|user|sys|system|ttfb|dns|tls|service|bytes|size")


def words(text: str) -> list[str]:
    """In lower case, without accents."""
    plain = text[:200]
    if not plain.isascii():
        plain = "".join(each for each in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(each))
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower())


class Name:
    """A column's name, or a cell that names something. In a message it shows in quotes."""

    def __init__(self, name: str) -> None:
        self.name, self.words = name, words(name)

    def __repr__(self) -> str:
        return repr(self.name)

    def has(self, known: Set[str] | re.Pattern[str]) -> bool:
        return (
            any(map(known.fullmatch, self.words)) if isinstance(known, re.Pattern) else not known.isdisjoint(self.words)
        )

    @cached_property
    def unit(self) -> str:
        """A single letter counts only after another word, and not as a choice: "F or S"."""
        found = list(self.words)
        if "min" in found and len({UNIT_OF_WORD.get(word) for word in found} - {None}) > 1:  # As in min_days.
            found.remove("min")
        for before, word in zip(["or", *found], found, strict=False):
            brief = len(word) == 1 or (word == "ns" and "NS" in self.name)
            if word in UNIT_OF_WORD and word not in _NO_UNITS and not (brief and before in ("or", "f", "oder")):
                return UNIT_OF_WORD[word]
        return "hours" if re.search(r"\(Std\.?\)", self.name) else ""

    @cached_property
    def timed(self) -> bool:
        """Whether it names durations."""
        return self.has(_DURATION) or bool(self.unit)

    @property
    def stem(self) -> list[str]:
        """What a statistic is of: the words of "Max response time" but for "max"."""
        return [word for word in self.words if not STATISTICS.fullmatch(word) and word not in _SUMMING]

    @cached_property
    def count_strength(self) -> int:
        """2 for a name that means a count of rows' units, 1 for one that may, and otherwise 0."""
        found = set(self.words)
        if not found or self.unit:
            return 0
        rest = found - _FILLERS - _COUNTED - ENDINGS
        numbered = len(rest) == 1 < len(found) and rest <= {"number", "no", "n", "num"}
        if numbered or (rest and rest <= _COUNTS | QUANTITIES):
            return 2
        return int(self.has(_COUNTS | QUANTITIES) or (rest <= _WEAK_COUNTS and bool(rest or found & _COUNTED)))

    @property
    def of_whole_units(self) -> bool:
        return self.count_strength == 2 or (self.has(_HEADS) and {*self.words} <= _HEADS | _COUNTED | QUANTITIES)

    @property
    def of_statistics(self) -> bool:
        return self.has(STATISTICS) or bool(_PERCENTILE.fullmatch(self.name[:200]))

    @property
    def of_shares(self) -> bool:
        return "%" in self.name or self.has(PERCENTAGES)

    @property
    def of_dates(self) -> bool:
        return self.has({"date", "dates", "datum", "timestamp", "fecha"}) and not self.timed

    @cached_property
    def of_ids(self) -> bool:
        of_units = bool(self.words) and {*self.words} <= _UNITS_OF_STUDY
        return self.name == "#" or ((self.has(_IDS) or of_units) and not self.unit)

    @property
    def of_events(self) -> bool:
        return self.has(_EVENT)

    @property
    def of_running_units(self) -> bool:
        return self.has(_RUNNING)

    @property
    def of_follow_up(self) -> bool:
        return bool(_FOLLOW_UP.fullmatch(" ".join(self.words)))

    @property
    def of_last_chances(self) -> bool:
        """Whether it may hold the time by which a unit had to end, to be seen at all."""
        return bool(_SEEN_BY.fullmatch(" ".join(self.words)))

    @property
    def of_censoring(self) -> bool:
        """Whether 1 or "yes" in a column of this name would mean that the end was not seen."""
        negated = self.has({"not", "non", "un", "no", "free", "nicht", "kein", "sans", "sin"})
        return (self.of_running_units or self.has(_STILL_GOING)) != negated
