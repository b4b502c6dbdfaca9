"""The words in a written date. All are in lower case and without accents."""

import unicodedata

_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber maerz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januar februar marts april maj juni juli augusti september oktober november desember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii"
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag "
    "lundi mardi mercredi jeudi vendredi samedi dimanche "
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag "
    "mandag tisdag tirsdag onsdag torsdag fredag lordag lørdag sondag søndag "
    "lunes martes miercoles jueves viernes sabado domingo segunda terca quarta quinta sexta feira "
    "lunedi martedi mercoledi giovedi venerdi sabato domenica"
)
_SMALL_WORDS = "the of de del den der dem le il 年 月 日 년 월 일"
_SHORTEST = 3  # letters of a month's abbreviation


def _months_by_word() -> dict[str, int]:
    meanings: dict[str, set[int]] = {}
    for names in _MONTHS:
        for number, name in enumerate(names.split(), 1):
            for length in range(_SHORTEST, len(name) + 1):
                meanings.setdefault(name[:length], set()).add(number)
    known = {word: min(numbers) for word, numbers in meanings.items() if len(numbers) == 1}
    return known | {word: number for number, word in enumerate(_ROMAN.split(), 1)} | {"mrz": 3, "mrt": 3}


_BY_WORD = _months_by_word()
_FILLERS = {day[:n] for day in _WEEKDAYS.split() for n in range(2, len(day) + 1)} | set(_SMALL_WORDS.split())


def folded(text: str) -> str:
    """In lower case, without accents, and with plain digits and spaces."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", "".join(letters)).lower()


def month_of(word: str) -> int | None:
    return _BY_WORD.get(word)


def is_filler(word: str) -> bool:
    """Whether it adds nothing to a date, as a weekday does not."""
    return word in _FILLERS
