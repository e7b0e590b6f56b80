"""What columns are usually called, in the common European languages."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_LETTERS = str.maketrans({"ø": "o", "æ": "a", "ł": "l", "đ": "d", "ı": "i"})

PLACE_ROLES = ("lon", "lat", "x", "y", "elevation")
UNIT = (
    r"mm|cm|m|km|ft|in|inch(?:es)?|°\s?[CF]?|deg(?:rees?)?[ _]?[CF]?|K|%|m[3³]/?s|l/s|cfs|cumecs|"
    r"m/s|km/h|kt|knots|mph|hPa|mm/(?:d|day|h|hr)"
)


def fold(text: str) -> str:
    """Letters and digits only, without case or accents, so that 'Höhe', 'HOEHE' and 'hohe' agree."""
    plain = unicodedata.normalize("NFKD", text.casefold()).translate(_LETTERS)
    return re.sub(r"(?<=[aou])e", "", "".join(letter for letter in plain if letter.isalnum()))


def _any(words: str) -> str:
    return "(?:" + "|".join(fold(word) for word in words.split()) + ")"


_STATION = _any(
    "station stations stn stat sta st site gauge gage raingauge pluviometer location loc point poste posto "
    "estacion estacao stazione stasjon stacja stacji stanice asema messstelle messstellen pegel standort "
    "meetpunt locatie станция станции postos postes estaciones estacoes stazioni stationen"
)
_STATION_WORD = _any("station gauge gage site")
_ID = _any(
    "id ids no nr num number nummer numero code codigo codice cod kod abbr identifier ident key kennung "
    "indicativo wmo код номер"
)
_NAME = _any("name names nom nombre nome naam navn namn nazwa nazev nimi label nomusuel bezeichnung название")
_OF = _any("de del della da du la of") + "*"
_FRAME = (
    "(?:"
    + _any(
        "station stn site gauge point geo geogr geographic geografica geografische geographische geometry "
        "location position coordinates "
        "coordinate coord coords koord koordinate koordinaten coordenada dd dec decimal deg degrees grad "
        "km m va gk rd bng ch proj"
    )
    + r"|(?:utm|wgs|etrs|lv|ch|epsg|lambert|lamb|l|nad|osgb|sweref|gda)\d+[ns]?|utm|wgs|lambert)*"
)
_DURATION = r"\d{1,4}(?:min|mins|minutes?|hours?|hrs?|h|days?|d)"
_PATTERNS = {
    "station": f"{_STATION}{_ID}?|[a-z]{{2,24}}{_STATION_WORD}{_ID}|{_ID}(?:{_OF}{_STATION})?",
    "name": f"{_STATION}?{_NAME}|{_NAME}{_OF}{_STATION}",
    "lon": _FRAME
    + _any(
        "lon long lng longitude longitud longitudine laenge laengengrad lengdegrad lengtegraad lengte "
        "dlugosc dlugoscgeograficzna долгота"
    )
    + f"{_FRAME}(?:[ew]|east|west)?",
    "lat": _FRAME
    + _any(
        "lat latitude latitud latitudine breite breitengrad breddegrad breedtegraad breedte "
        "szerokosc szerokoscgeograficzna широта"
    )
    + f"{_FRAME}(?:[ns]|north|south)?",
    "x": _FRAME + _any("x e east easting eastings est este ost ostwert oest rechtswert rw") + _FRAME,
    "y": _FRAME + _any("y n north northing northings nord norte nordwert hochwert hw") + _FRAME,
    "elevation": f"{_STATION}?"
    + _any(
        "alt altitude altitud altitudine alti elev elevation elevacion height hoehe hoogte hoyde hojd quota "
        "cota hght masl moh wysokosc высота"
    )
    + "(?:m|ft|masl|asl|amsl)?",
    "year": _any("water hydro hydrological hydrologic hydrologisches calendar")
    + "?"
    + _any(
        "year years yr yyyy aaaa jjjj wy jahr jahre annee annees an ano anos anno anni jaar ar aar rok vuosi год"
    )
    + _any("hydrologique hidrologico idrologico")
    + "?",
    "month": _any(
        "month mon mo mm months monat monate mois mes meses mese mesi maand maned manad miesiac mesic месяц"
    ),
    "day": _any("day dy dd jj tag jour dia giorno dag dzien den день"),
    "day_of_year": _any("doy dayofyear yday jday julianday"),
    "hour": _any("hour hr hh stunde heure hora ora uur uhrzeit"),
    "minute": _any("minute minutes mi minuto"),
    "date": _any("obs observation mess reference peak max measurement")
    + "?"
    + _any(
        "date dates datetime time timestamp datum dato data fecha zeit zeitpunkt zeitstempel tid dt period "
        "yyyymmdd aaaammjj yyyymm aaaamm yearmonth дата"
    )
    + "(?:utc|local|ofmax|ofmaximum|ofpeak|max)?",
    "value": _any("annual daily monthly max maximum min minimum total peak observed event")
    + "*"
    + _any(
        "value values val valeur wert messwert valor valore waarde verdi varde wartosc hodnota obs "
        "observation amax am max maximum maxima peak rain rainfall precip precipitation prcp pr rr p "
        "niederschlag pluie cumul lluvia chuva pioggia precipitacion precipitacao precipitazione "
        "neerslag nedbor opad discharge flow q abfluss debit caudal vazao portata temperature temp "
        "temperatur temperatura tmax tmin tx tn wind gust snow djf mam jja son winter spring summer autumn "
        "значение осадки"
    )
    + f"(?:max|maxima|maximum|min|amount|depth|mm|cm|in|c|f|degc|m3s|cfs|va|{_DURATION})*"
    + f"|(?:max|r|i)?{_DURATION}(?:max|mm|rain|rainfall|precip|precipitation|total|depth)*",
    "variable": _any("element elem parameter param parametre parametro variable datatype grandeur")
    + f"(?:{_ID}|name)?",
    "units": _any("unit units einheit unite unidad unidade unita eenheid enhet"),
    "summary": _any("grand annual yearly")
    + "?"
    + _any(
        "total totals totale sum summe somme suma gesamt mean average avg mittel mittelwert moyenne median"
    )
    + "|annual",
}
_ROLES = {role: re.compile(pattern) for role, pattern in _PATTERNS.items()}
_FLAG = re.compile(
    r"(?i)flag|qualit|calidad|kvalit|attributes|status|symbol|(?:^|[\W_])(?:qc|qn|qa|qf|qual|cd|sym)(?:$|[\W_\d])|^q_[a-z]{2}$"
)
_PLAIN_VALUE = re.compile(_any("value values valeur wert messwert valor valore waarde verdi wartosc hodnota"))
_STATISTIC = re.compile(
    _any(
        "max maximum maximo maxima min minimum minimo minima media promedio std stdev stddev sd "
        "standarddeviation variance var cv skew skewness count rank"
    )
)
_BOOKKEEPING = re.compile(
    _any("n no nr nb num number count anzahl nombre numero pct percent percentage missing valid")
    + f"+{_OF}"
    + _any("days obs observations values records missing complete tage jours dias giorni")
    + "+|"
    + _any(
        "completeness coverage availability missing gaps fehltage vollstandigkeit lacunes falhas rank rang "
        "returnperiod recurrenceinterval jahrlichkeit periodederetour periododeretorno tempodiritorno "
        "probability exceedanceprobability plottingposition reducedvariate"
    )
)
_SOURCE = re.compile(
    _any("data daten")
    + "?"
    + _any("source sou src quelle fonte fuente provider dataset version")
    + f"(?:{_ID}|name)?"
    + f"|{_ID}{_OF}"
    + _any("source quelle fonte fuente")
    + "|"
    + _any("series sensor instrument device logger serial batch record obs observation row")
    + _ID
)
_AREA = re.compile(
    f"(?:{_NAME}|{_ID})?{_OF}"
    + _any(
        "municipality municipio municipios municipalidad commune comune gemeinde gemeente kommune kommun gmina "
        "county kreis landkreis district distrito province provincia state estado uf canton kanton bundesland "
        "department departement departamento region regiao regione country pais city town cidade ciudad ville "
        "basin catchment bacia cuenca bassin river rio owner operator agency network"
    )
    + f"(?:{_NAME}|{_ID})?"
)
_DATE_WORD = re.compile("date|datum|dato|fecha|time")

_MONTHS = [
    "january januar janvier enero gennaio januari janeiro janner janv",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mars marzo maart marco marts mrt mrz",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
]
_MONTH_NUMBERS = {
    fold(word)[:length]: number
    for number, words in enumerate(_MONTHS, 1)
    for word in words.split()
    for length in (3, 4, None)
    if fold(word)[:length] != "jui"
}


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    """What a column of this name usually holds: one of the keys of _PATTERNS, 'flag', or None."""
    if len(heading) > 60:
        return None
    word = fold(_BRACKETS.sub("", heading))
    role = next((role for role, pattern in _ROLES.items() if pattern.fullmatch(word)), None)
    return role or ("flag" if _FLAG.search(heading) else None)


def has_coordinates(roles: Iterable[str | None]) -> bool:
    return {"lon", "lat"} <= (found := set(roles)) or {"x", "y"} <= found


def station_rank(heading: str) -> int:
    """'station_id' is a better identifier than 'station', that than 'id', and that than 'old_station_id'."""
    word = fold(_BRACKETS.sub("", heading))
    patterns = (f"{_STATION}{_ID}|{_ID}{_OF}{_STATION}", _STATION, _ID)
    return next((rank for rank, pattern in enumerate(patterns) if re.fullmatch(pattern, word)), len(patterns))


def is_plain_value(heading: str) -> bool:
    """'Value' names the values beyond doubt, whereas 'rain' may be one variable among several."""
    return _PLAIN_VALUE.fullmatch(fold(without_units(heading))) is not None


def is_statistic(label: str) -> bool:
    """Whether a row or a column of this name sums up the others."""
    return role_of(label) == "summary" or _STATISTIC.fullmatch(fold(without_units(label))) is not None


def is_bookkeeping(heading: str) -> bool:
    """'No. of days' or 'Return period': it describes the value beside it, and is no measurement."""
    return len(heading) <= 60 and _BOOKKEEPING.fullmatch(fold(_BRACKETS.sub("", heading))) is not None


def is_source(heading: str) -> bool:
    """'SOUID' or 'sensor_id': where a value came from, which may change within one station's record."""
    return _SOURCE.fullmatch(fold(_BRACKETS.sub("", heading))) is not None


def is_area(heading: str) -> bool:
    """'Municipality' or 'basin': something that several stations may share."""
    return _AREA.fullmatch(fold(heading)) is not None


def without_units(heading: str) -> str:
    """'Basel' from 'Basel (mm)'."""
    return re.sub(rf"(?i)(?<=\S)\s*[(\[](?:{UNIT})[)\]]$", "", heading)


def mentions_date(heading: str) -> bool:
    return _DATE_WORD.search(fold(heading)) is not None


@lru_cache(maxsize=1024)
def month_number(word: str) -> int | None:
    return _MONTH_NUMBERS.get(fold(word))


def unit_in(heading: str) -> str:
    """'mm' from 'Rain (mm)' or 'rain_mm'."""
    for inside in _BRACKETS.findall(heading):
        if re.fullmatch(f"(?i){UNIT}", inside.strip()):
            return str(inside).strip()
    ending = re.search(r"(?i)[ _](mm|cm|m|km|ft|in|cfs|m3s)$", heading)
    return ending[1].lower() if ending else ""


def identifier(heading: str) -> str:
    """'altitude' from 'Altitude (m)': the name of a covariate."""
    return re.sub(r"\W+", "_", _BRACKETS.sub("", heading).lower()).strip("_")
