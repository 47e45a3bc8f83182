"""The columns of field records, and the words that users put in them."""

from rig.tables import COUNT, DATE, TEXT, Column, choice
from rig.tables.columns import FAILED, Kind
from rig.tables.moments import MOMENT

NO_FAILURE = ("none", "ok", "no failure", "no fault", "无", "无故障", "正常")


def _level(number: int, numeral: str, roman: str, *words: str) -> tuple[str, ...]:
    numbered = (f"等级{number}", f"{number}级", f"level {number}", f"{numeral}级", f"{roman}级")
    return (*words, str(number), *numbered, *(f"{word}故障" for word in words))


_SEVERITY = choice(
    {
        "critical": (*_level(1, "一", "I", "致命"), "fatal"),
        "major": (*_level(2, "二", "II", "一般"), "general"),
        "minor": _level(3, "三", "III", "轻微"),
        "none": NO_FAILURE,
    }
)
_CLASSIFICATION = choice(
    {
        "relevant": ("关联", "关联故障", "相关", "相关失效", "unknown", "原因不明"),
        "non-relevant": ("非关联", "非关联故障", "非相关", "非相关失效", "maintenance", "维护保养"),
        "dependent": ("从属", "从属故障", "从属失效"),
        "unrepaired": ("未修复", "未真正修复"),
        "site-repairable": ("现场可修复",),
        "recovered": ("重启后恢复", "复位后恢复"),
    }
)


def _optional(name: str, kind: Kind, headers: str, *, allow_empty: bool = True) -> Column:
    return Column(name, tuple(headers.split(", ")), kind, required=False, allow_empty=allow_empty)


# A bare "ID" or "编号" is left out: it may number the rows, and would then multiply the hours.
COLUMNS = (
    _optional(
        "serial",
        TEXT,
        "serial number, serial no, sn, unit, unit id, device, device id, "
        "出厂编号, 序列号, 产品编号, 设备编号, 样机编号, 样品编号",
        allow_empty=False,
    ),
    _optional(
        "operating_hours",
        MOMENT,
        "hours, operating time, running hours, run time, hours run, "
        "运行时间, 运行时长, 运行小时, 累计运行时间, 已运行时间, 工作时间, 机时",
    ),
    _optional(
        "failure_time",
        MOMENT,
        "time, date, failure date, 故障发生时间, 故障时间, 故障日期, 失效时间, 时间, 日期",
    ),
    _optional(
        "in_service",
        DATE,
        "in service date, in service since, installed, install date, start date, "
        "投入使用时间, 投入使用日期, 启用日期, 安装日期, 装机日期",
    ),
    _optional("severity", _SEVERITY, "failure level, 故障等级, 故障级别, 严重程度"),
    _optional("description", TEXT, "symptom, failure description, 故障现象, 故障描述"),
    _optional("classification", _CLASSIFICATION, "relevance, 故障分类, 关联性"),
    _optional("model", TEXT, "有源医疗器械型号, 型号, 产品型号"),
    _optional("status", FAILED, "状态"),
    _optional("count", COUNT, "数量, 台数", allow_empty=False),
)
