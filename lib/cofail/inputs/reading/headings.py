"""What headings suggest, in English and Korean. These lists only propose: see `proposal`."""

import re
import unicodedata

from cofail.estimation.status_words import words
from cofail.inputs.reading.units import tokens, unit_of

_BRACKETS = re.compile(r"\(.*\)|\[.*\]")

# Whole headings that plainly name a role, as `bare` spells them.
PLAIN = {
    "time": words(
        """time age life lifetime duration time-failed time-to-f-or-s state-end-time end end-time
        stop upper upper-bound upper-limit right 시간 수명 종료 종료시간 끝 상한"""
    ),
    "cause": words(
        """cause mode failure-mode failure-cause cause-of-failure mode-of-failure fail-mode
        subset-id 원인 모드 고장원인 고장모드 고장유형 고장형태 고장내용"""
    ),
    "failed": words(
        """failed status event state fs sf f-or-s s-or-f state-f-or-s state-fs failure fail
        is-failed has-failed failure-flag fail-flag failure-status unit-status event-observed dead
        died broken 상태 고장 고장여부 고장유무 고장상태"""
    ),
    "censored": words(
        """censored is-censored right-censored suspended is-suspended suspension survived
        still-running runout 중단여부"""
    ),
    "count": words(
        """count counts quantity qty frequency freq number-in-state no-in-state number-of-units
        no-of-units num-units n-units unit-count number-of-items number-of-pairs number-of-shocks
        수량 개수 갯수 빈도 빈도수 대수 건수 도수"""
    ),
    "entry": words(
        """entry entry-age entry-time age-at-entry time-of-entry late-entry delayed-entry truncation
        left-truncation left-truncated truncation-time truncation-age 진입 진입시간 진입시점
        진입나이 진입연령 관측시작 관측시작시간 관측시작시점 관측시작나이"""
    ),
    "after": words(
        """after last-inspected last-inspection last-inspection-time previous-inspection last-ok
        last-seen-working last-good last-checked lower lower-bound lower-limit left 직전점검
        직전점검시간 이전점검 이전점검시간 최종점검 최종점검시간 마지막점검 마지막점검시간 하한"""
    ),
    "installed": words(
        """installed install-date installation-date date-installed installed-on in-service
        in-service-date date-in-service date-in start start-date commissioned commissioning-date
        설치 설치일 설치일자 설치일시 가동일 가동시작일 시작일 사용개시일 장착일"""
    ),
    "removed": words(
        """removed removal-date remove-date removed-date date-removed removed-on out-of-service
        out-of-service-date date-out date-out-of-service end end-date failure-date date-failed
        failed-on date-of-failure return-date returned 고장일 고장일자 고장일시 철거일 철거일자
        제거일 교체일 종료일 탈거일"""
    ),
    "population": words("population"),
    "group": words("group group-id 그룹"),
    "units": words("units group-size size n-units number-of-units 유닛수"),
    "order": words("order failure-number failure-no break-number 순번 고장순번"),
    "failures": words(
        """failures failed-units units-failed number-failed number-of-failures 고장수 고장대수
        고장개수"""
    ),
    "system": words(
        """system system-id system-name plant plant-id plant-name site site-id station facility
        시스템 계통 발전소 호기 플랜트 사업소"""
    ),
    "shock": words("shock shock-no shock-number shock-id 충격 충격번호 충격순번"),
}

# The patterns below are looked for in each word of a heading, and in all its words joined.
_AGE = re.compile(
    "^(kmiles|times?|age|life|lifetime|lifespan|ttf|tbf|ttff|tsn|tso|csn|cso|smu|efph|mileage"
    "|odometer|odo|distance|usage|uptime|runtime|meter|hourmeter|runhours|survival|endurance"
    "|since|followup|aval|lebensdauer|laufzeit)$"
    "|(stunden|heures|horas|zyklen|시간|일수|개월수|거리|수명|작동횟수|사용횟수|동작횟수|사이클수)$"
)
_NO_AGE = re.compile(
    "^(mttr|ttr|down|downtime|outage|labou?r|man|wait|waiting|response|lead|delay|warranty|per"
    "|interval|rate|cost|remaining|due|limit|rated|design|stamp|date|day|week|month|year)$"
    "|^(repair|timetorepair)|수리|정비|정지|보증"
)
DATE = re.compile("^(date|datum)$|일자$")
TO_FAILURE = re.compile(
    "(to|at|until|between)(first)?fail|^(ttf|ttff|tbf)$|^fail(ed|ure)?(times?|ages?|date|on)"
    "|date(of)?fail|^고장(시간|일|까지)"
)
BETWEEN = re.compile("between|^tbf$|^gaps?$|since(last|previous)|고장간격")
CUMULATIVE = re.compile("^cum|^accum|todate|sofar|누적|누계")
METER = re.compile(f"{CUMULATIVE.pattern}|meter$")
EARLIER = re.compile(
    "^(entry|enter|entered|trunc|truncated|start|begin|initial|from|t0|time0|inspection|inspected"
    "|began|install|installed|installation|fitted|lower|left|previous|last)$|진입|시작|점검|검사"
)
INSPECTION = re.compile("^inspect|^(found|detected)$|점검|검사|발견")
# The two ends of something, which may be a life or an outage.
START, END = re.compile("^(start|begin|from)$|시작"), re.compile("^(end|finish|stop|to)$|종료")
OUTAGE = re.compile("^(outage|down|downtime|trip|stoppage|malfunction|repair)$|정지")
RETIRED = re.compile("^(retire|scrap|decommission|withdraw|dispos|suspen|censor)|폐기|퇴역|매각")
STATUS = re.compile(
    "^(status|stat|state|event|fail|failed|result|outcome|reason|running|survived|dead|delta|zustand"
    "|état|estado)$"
    "|^(cens|cnsr|susp|disp)|상태|중도|절단|중단|결과|판정|사유"
)
CENSORING = re.compile("^(cens|cnsr|susp)|중도|절단")
TALLY = re.compile(
    "^(n|no|num|number|units|qty|cum|cumulative|total)?(of)?"
    "(fail|fails|failed|failures|events|nevent|returns|returned|censor|censored|suspended"
    "|suspensions|survivors|withdrawn|withdrawals)$|^(고장|중단|중도절단)(수|대수|수량|건수)$"
)
NUMBER_FAILED = re.compile("^(failed|failures)$|고장")
COUNT = re.compile(
    "^(counts?|quantity|qty|freq|anzahl|nombre|cantidad)$|수량|개수|갯수|빈도|대수|건수|도수"
)
LONE_COUNT = words("n no num number units items cases pcs weight weights wt 수 횟수")
AT_RISK = re.compile("risk|^surviv(ing|ors)$|^remaining$|^entering$|^ontest$|생존수|위험|잔존")
_UNIT_NAME = re.compile(
    "^(asset|equipment|equip|assetnum|serial|sn|tag|machine|unit|vehicle|vin|engine|pump|motor"
    "|fan|compressor|truck|car|bus|aircraft|turbine|device|specimen|sample)$"
    "|설비|장비|자산|호기|차량|일련번호|기기|시료|시편"
)
GROUP = re.compile("^(group|system|skid|tray|pair|bank|rack|shelf|train|assembly)$|그룹|계통")
PLACE = re.compile("^(site|plant|area|region)$|사업소|지역")
# Where a unit comes from, and what it works under. Neither says whether it failed.
MADE = re.compile(
    "^(model|make|maker|manufacturer|size|lot|batch|subset|supplier|vendor|operator|technician"
    "|cost|price|stress|temperature|voltage|load)$|모델|제조"
)
# These describe a unit or a job, and so name neither an asset nor a group.
TRAIT = re.compile(f"{MADE.pattern}|^(type|class|kind|family|category)$|유형|종류")
REMARK = re.compile("^(notes?|remarks?|comments?|description|memo|details?|text)$|비고|메모|설명")
_AGES = "(times?|ages?|at|data|hours|hrs|h|days|cycles|km|miles|시간|시점)*"
FAILURE_AGES = re.compile(f"^{_AGES}(to)?(f|fail|failed|failures?|고장){_AGES}$")
SUSPENSION_AGES = re.compile(
    f"^{_AGES}(to)?(s|suspended|suspensions?|(right)?censor(ed|ing)|survivors|unfailed|running"
    f"|runouts?|중단|중도절단|미고장){_AGES}$"
)


def bare(heading: str) -> str:
    """For matching: its letters and digits alone, without what is in brackets."""
    return "".join(tokens(_BRACKETS.sub("", unicodedata.normalize("NFKC", heading))))


def is_plain(heading: str, role: str) -> bool:
    """The roles of a pair end in 1 or 2, and so must their headings."""
    name = role.rstrip("12")
    unit = role[len(name) :]
    spelt = bare(heading)
    if not spelt.endswith(unit):
        return False
    is_age = name == "time" and measures_age(heading)
    return is_age or spelt.removesuffix(unit) in PLAIN[name]


def mentions(heading: str, pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.search, [*tokens(heading), bare(heading)]))


def measures_age(heading: str) -> bool:
    """Whether a heading speaks of time or use in service, in whatever words."""
    outside = _BRACKETS.sub("", heading)
    subject = re.split("(?i)since|between", outside)[0]  # "Days since repair" is of days.
    if mentions(subject, _NO_AGE) or tokens(outside)[-1:] in (["no"], ["number"], ["id"]):
        return False
    return bool(unit_of(heading)) or mentions(heading, _AGE)


def names_units(heading: str) -> bool:
    """Whether a heading is that of serial numbers or tags, as "Pump ID" is and "Pump type" not."""
    is_named = mentions(heading, _UNIT_NAME) or bare(heading) == "id"
    return is_named and not any(mentions(heading, x) for x in (TRAIT, STATUS, REMARK, _AGE, DATE))


def names_many_units(heading: str) -> bool:
    """As "Vehicles" does, over a number of them."""
    return bare(heading).endswith("s") and bool(_UNIT_NAME.fullmatch(bare(heading)[:-1]))
