"""The columns of forms H.3 and H.5, under the standard's headings and the report's own."""

from rig.field_records.columns import COLUMNS as FIELD_COLUMNS
from rig.tables import COUNT, DATE, HOURS, TEXT, Column, choice
from rig.tables.columns import Kind
from rig.tables.spelling import Cell, Spelling

_FIELD_KINDS = {column.name: column.kind for column in FIELD_COLUMNS}
_CRITICAL = choice({"critical": ("critical failure", "致命", "致命失效", "致命故障")})
_SERIAL = (
    "unit",
    "serial",
    "serial number",
    "产品编号",
    "样机编号",
    "样品编号",
    "出厂编号",
    "序列号",
)
_RECORDER = ("recorder", "recorded by", "记录人")


def _read_classification(cell: Cell, spelling: Spelling) -> object:
    try:
        return _CRITICAL.read(cell, spelling)
    except ValueError:
        return _FIELD_KINDS["classification"].read(cell, spelling)


def _optional(name: str, kind: Kind, *headers: str) -> Column:
    return Column(name, headers, kind, required=False, allow_empty=True)


HOURS_COLUMNS = (
    Column("unit", _SERIAL, TEXT, required=False),
    Column("start", ("start of work", "from", "开始工作时刻", "开始时刻", "开始时间"), DATE),
    Column("end", ("end of work", "to", "结束工作时刻", "结束时刻", "结束时间"), DATE),
    Column("hours", ("effective time", "有效工作时间", "工作时间"), HOURS, required=False),
    _optional("checks", COUNT, "tests", "tests made", "测试次数"),
    _optional("failures", COUNT, "failures found", "失效次数"),
    _optional("relevant", COUNT, "relevant failures", "相关失效次数"),
    _optional("recorder", TEXT, *_RECORDER),
)
FAILURE_COLUMNS = (
    Column("failed_unit", _SERIAL, TEXT),
    Column("failure_time", ("time", "failure dated at", "失效时刻", "失效时间", "故障时间"), DATE),
    _optional(
        "description", TEXT, "form of failure", "symptom", "失效形式", "失效现象", "故障现象"
    ),
    _optional("check", TEXT, "test item", "测试项目"),
    _optional("severity", _FIELD_KINDS["severity"], "严重程度", "故障等级", "失效等级"),
    _optional("classification", Kind(_read_classification), "conclusion", "失效分类", "结论"),
    _optional("part", TEXT, "failed part", "失效部位"),
    _optional("cause", TEXT, "cause of failure", "失效原因"),
    _optional("corrective_action", TEXT, "纠正措施"),
    _optional("recorder", TEXT, *_RECORDER),
)
