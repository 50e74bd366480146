"""What headings mean, in English and Korean."""

import re
import unicodedata
from dataclasses import dataclass

from cofail.estimation.status_words import words

_BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_UNITS = {
    name: unit
    for unit, names in {
        "s": "sec secs seconds 초",
        "min": "min mins minutes 분",
        "h": "h hr hrs hour hours std stunden heures horas",
        "kilohours": "kilohours kh khr khrs",
        "days": "day days tage jours días dias 일 일수",
        "weeks": "week weeks 주",
        "months": "month months monate mois meses 개월",
        "years": "yr yrs year years 년",
        "cycles": "cycles 사이클",
        "kilocycles": "kilocycles kcycles",
        "megacycles": "megacycles mcycles",
        "km": "km kilometres kilometers",
        "miles": "miles mi",
    }.items()
    for name in names.split()
}
_OF_THE_CALENDAR = frozenset(["day", "week", "month", "year", "일", "주", "년", "min", "sec"])
_USAGES = words(
    """starts operations actuations activations switchings demands revolutions revs landings
    flights sorties rounds shots strokes pages prints copies tonnes"""
)
_IN_SERVICE = re.compile(
    "^(kmiles|time|age|life|lifetime|lifespan|ttf|tbf|ttff|tsn|tso|csn|cso|smu|efph|mileage|odometer|odo"
    "|distance|usage|uptime|runtime|meter|hourmeter|runhours|survival|endurance|lebensdauer)$"
    "|(stunden|heures|horas|zyklen|시간|일수|개월수|거리|수명|작동횟수|사용횟수|동작횟수|사이클수)$"
)
_NOT_IN_SERVICE = re.compile(
    "^(repair|mttr|ttr|down|downtime|outage|labou?r|man|wait|waiting|response|lead|delay|warranty"
    "|interval|per|rate|cost|remaining|due|limit|rated|design|stamp|date|unit|entry|start|last"
    "|previous)$|수리|정비|정지|보증|점검|진입|시작"
)
_NAMED_UNIT = rf"(?:{'|'.join(_UNITS)}|시간|\b(?:{'|'.join(sorted(_USAGES))}))\b"
_FACTORS = {
    rf"thousand|(?<![\d,.])(?:'?000'?s\b|'000\b)|\bk[ -](?={_NAMED_UNIT})|\bkmiles\b"
    "|천 ?(?:시간|km|회|일)": 1e3,
    "million|백만": 1e6,
    "hundred": 1e2,
    "만 ?(?:시간|km|회)": 1e4,
}
# After a sign of multiplication or division, or else with at most a unit before the end.
_POWER_OF_TEN = re.compile(
    r"(?:(?P<times>(?<![a-z])x ?|[×*] ?|/ ?)|(?<![\d.,]))"
    r"(?:(?:10 ?\^ ?|10\*\*|1e\+?)(?P<power>\d)|1(?P<zeros>(?:[, ']?0)+))(?![\d.,]\d|\d)"
    rf"(?(times)|(?='?s? ?(?:(?:of )?{_NAMED_UNIT}\.? ?(?:[)\]]|$)|[)\]]|(?(power)$|(?!)))))"
)


def tokens(heading: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading))
    return re.findall(r"[^\W\d_]+|\d+|#", spaced.casefold())


def key(heading: str) -> str:
    """For matching a heading: only its letters and digits count."""
    return "".join(tokens(heading))


def bare(heading: str) -> str:
    """As `key`, without a unit in brackets."""
    return key(_BRACKETS.sub("", unicodedata.normalize("NFKC", heading)))


def unit_of(heading: str) -> str | None:
    """The unit of time that a heading names, if it names one."""
    # Outside brackets 시간 is time, and within them hours.
    spelt = re.sub(r"(?<=[(\[])(?:천|만|백만)? ?(시간|km)(?=[)\]])", r"\1", heading).replace(
        "(시간)", " h"
    )
    named = {_UNITS[token] for token in tokens(spelt) if token in _UNITS}
    return named.pop() if len(named) == 1 else None


def multiplier(heading: str) -> float:
    """1,000 for "Time (1000 h)", "km x 10^3" or "thousands of cycles", and 1 for most."""
    text = re.sub("10([²³⁴-⁹])", r"10^\1", heading)
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    for pattern, factor in _FACTORS.items():
        if re.search(pattern, text):
            return factor
    if not (found := _POWER_OF_TEN.search(text)):
        return 1.0
    return 10.0 ** (int(found["power"]) if found["power"] else found["zeros"].count("0"))


def usage_of(heading: str) -> str | None:
    """What is counted as a unit ages, if that is no time or distance."""
    return next((token for token in tokens(heading) if token in _USAGES), None)


def measures_age(heading: str) -> bool:
    """Whether a heading speaks of time or use in service, in whatever words."""
    parts, inside = tokens(heading), tokens(" ".join(_BRACKETS.findall(heading)))
    if len(parts) > 9 or re.search("[,;|\t]", _BRACKETS.sub("", heading)):
        return False
    if any(map(_NOT_IN_SERVICE.search, parts)):
        return False
    units = [p for p in parts if p in _UNITS and (p in inside or p not in _OF_THE_CALENDAR)]
    return bool(units or usage_of(heading) or any(map(_IN_SERVICE.search, parts)))


def names_a_delay(heading: str) -> bool:
    return any(
        re.search("down|repair|outage|labou?r|ttr|수리|정지", part) for part in tokens(heading)
    )


def usual_unit(unit: str) -> str:
    aliases = {"시간": "h", "d": "days", "y": "years", "second": "s", "minute": "min"}
    return aliases.get(unit.casefold()) or unit_of(unit) or unit


@dataclass(frozen=True)
class Meaning:
    """``plain`` headings are read unasked. ``open`` ones, and any made of ``stems`` and of
    words that say nothing more, are of this kind, but their reading needs the user's word."""

    plain: frozenset[str]
    open: frozenset[str] = frozenset()
    stems: str = "$^"

    def is_suggested_by(self, heading: str) -> bool:
        if {key(heading), bare(heading)} & (self.plain | self.open):
            return True
        parts = tokens(_BRACKETS.sub("", heading))
        rest = [re.sub(self.stems, "", part) for part in parts]
        return rest != parts and all(_FILLER.fullmatch(part) for part in rest)

    def is_mentioned_in(self, heading: str) -> bool:
        return any(re.search(self.stems, part) for part in tokens(heading))


_FILLER = re.compile(
    r"|\d+|[a-z]|of|at|in|is|has|the|to|or|per|last|first|right|left|units?|items?|parts?|pcs|rows?"
    r"|records?|samples?|obs|observed|observation|study|test|total|fail(ed|ures?)?|returned|pairs?"
    r"|shocks?|flag|code|type|indicator|current|final|value|name|id|no|#|times?|age|hours|hrs|days"
    r"|months|years|cycles|km|(고장|제품|부품|시료|설비|현재|최종|직전|관측|여부|구분|코드|시간|시점"
    r"|나이|번호|명)+"
)

TIME = Meaning(
    words(
        """time age life lifetime life-time duration ttf time-to-failure failure-time time-failed
        time-to-f-or-s state-end-time operating-time service-time running-time survival-time
        time-in-service age-at-failure end end-time stop upper upper-bound upper-limit 시간 수명
        고장시간 사용시간 운전시간 가동시간 운용시간 경과시간 관측시간 수명시간 종료 종료시간 끝
        상한"""
    )
)
INTERVAL_END = words("end end-time stop upper upper-bound upper-limit right 종료 종료시간 끝 상한")
CAUSE = Meaning(
    words(
        """cause mode failure-mode failure-cause cause-of-failure mode-of-failure fail-mode
        subset-id 원인 모드 고장원인 고장모드 고장유형 고장형태 고장내용"""
    )
)
STATUS = Meaning(
    words(
        """failed status event state fs sf f-or-s s-or-f state-f-or-s state-fs failure fail
        is-failed has-failed failure-status unit-status event-observed 상태 고장 고장여부 고장유무
        고장상태"""
    ),
    words("delta observed dead death died 사건 사망"),
    "^(status|state|events?|failed|fail|failure|cens|censor|censored|censoring|susp|suspended"
    "|suspension|running|working|survived)$|상태|중도|절단|중단|여부",
)
# The words under these decide whether they hold a status.
OUTCOME = words("result outcome type condition 결과 구분 판정")
CENSORED = Meaning(
    words("censored is-censored right-censored suspended is-suspended suspension 중단여부")
)
INVERTED = re.compile("cens|susp|중단|절단|running|working|surviv|가동|정상")
TALLY = re.compile(
    "(n|no|num|number|units|qty)?(of)?(failed|failures|events?|censor|censored|suspended|suspensions|survivors)"
    "|(고장|중단|중도절단)(수|대수|수량|건수)"
)
_AGES = "(times?|ages?|at|data|hours|hrs|h|days|cycles|km|miles|시간|시점)*"
FAILURE_AGES = re.compile(f"{_AGES}(to)?(f|fail|failed|failures?|고장){_AGES}")
SUSPENSION_AGES = re.compile(
    f"{_AGES}(to)?(s|suspended|suspensions?|(right)?censor(ed|ing)|survivors|unfailed|running"
    f"|runouts?|중단|중도절단|미고장){_AGES}"
)
COUNT = Meaning(
    words(
        """count counts quantity qty frequency freq number-in-state no-in-state number-of-units
        no-of-units num-units n-units unit-count number-of-items number-of-pairs number-of-shocks
        수량 개수 갯수 빈도 빈도수 대수 건수 도수"""
    ),
    words("n num number units items cases pcs replicates multiplicity 수 횟수"),
    "^(counts?|quantity|qty|frequency|freq)$|수량|개수|갯수|빈도|대수|건수|도수",
)
ENTRY = Meaning(
    words(
        """entry entry-age entry-time age-at-entry time-of-entry late-entry delayed-entry truncation
        left-truncation left-truncated truncation-time truncation-age 진입 진입시간 진입시점
        진입나이 진입연령 관측시작 관측시작시간 관측시작시점 관측시작나이"""
    ),
    words("t0 from"),
    "^(entry|enter|entered|trunc|truncation|truncated|start|begin|initial)$|진입|시작",
)
AFTER = Meaning(
    words(
        """after last-inspected last-inspection last-inspection-time previous-inspection last-ok
        last-seen last-seen-working last-good last-checked lower lower-bound lower-limit 직전점검
        직전점검시간 이전점검 이전점검시간 최종점검 최종점검시간 마지막점검 마지막점검시간 하한"""
    ),
    words("left"),
    "^(inspection|inspected|interval|lower|previous|checked)$|점검|검사",
)
INTERVAL_START = words("start start-time begin left from 시작 시작시간")
INSTALLED = Meaning(
    words(
        """installed install-date installation-date date-installed installed-on in-service
        in-service-date date-in-service date-in start start-date commissioned commissioning-date
        설치 설치일 설치일자 설치일시 가동일 가동시작일 시작일 사용개시일 장착일"""
    )
)
REMOVED = Meaning(
    words(
        """removed removal-date date-removed removed-on out-of-service out-of-service-date date-out
        date-out-of-service end end-date failure-date date-failed failed-on date-of-failure
        return-date returned 고장일 고장일자 고장일시 철거일 철거일자 제거일 교체일 종료일 탈거일"""
    )
)
RETIRED = re.compile(
    "^(retire|scrap|decommission|withdraw|dispos|suspen|censor)|폐기|퇴역|매각|중단"
)
# These only lend weight to what the rows show: see `repeats`.
ASSET = re.compile(
    "^(asset|equipment|equip|serial|sn|tag|machine|unit|vehicle|vin|engine|pump|device|system|id)$"
    "|설비|장비|자산|호기|차량|일련번호|기기"
)
OF_A_UNIT = re.compile("^(serial|sn|specimen|sample|vin)$|일련번호|시료|시편")
NOT_AN_ASSET = re.compile(
    "^(type|model|class|kind|make|maker|group|family|category|status|state|size|lot|batch|subset"
    "|supplier|vendor|site|plant|test|operator|technician|customer|business|cost|price)$|유형|종류|모델"
)
SYSTEM = Meaning(
    words(
        """system system-id system-name plant plant-id plant-name site site-id station facility
        시스템 계통 발전소 호기 플랜트 사업소"""
    ),
    words("unit unit-id unit-no train line asset machine equipment vehicle 설비 장비 그룹"),
    "^(system|plant|site|station|group)$|시스템|계통|발전소|호기",
)
FAILURES = Meaning(
    words(
        """failures failed-units units-failed number-failed number-of-failures 고장수 고장대수
        고장개수"""
    )
)
SHOCK = Meaning(words("shock shock-no shock-number shock-id 충격 충격번호 충격순번"))
GROUP = Meaning(words("group group-id 그룹") | SYSTEM.plain)
UNITS = Meaning(words("units group-size size n-units number-of-units 유닛수"))
ORDER = Meaning(words("order failure-number failure-no break-number 순번 고장순번"))
SERIAL = re.compile(
    r"^(id|serial|specimen|sample|wo|order|sn|s/n|tag|index|row|no|nr|#|ref|record)$|번호|순번|연번"
)
REMARK = re.compile(
    r"^(notes?|remarks?|comments?|description|memo|details?)$|비고|메모|설명|내용|특이사항"
)
