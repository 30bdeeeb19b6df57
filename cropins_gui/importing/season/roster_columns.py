"""A roster's columns: those that have a role, and the clerk's own."""

from cropins_gui.i18n import tr
from cropins_gui.importing.season.common import (
    LEVEL,
    PLACE,
    township_in,
)
from cropins_gui.policies.typed_values import CONDITIONS
from cropins_gui.sheets.cells import (
    cell_text,
    column_letters,
)
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Row, cell_at
from cropins_gui.sheets.table import Table, find_tables
from cropins_gui.sheets.vocabulary import Vocabulary, Word

_TEXTS = {
    "number": "保單號碼|保單編號|保單號|要保書編號|要保書號碼|保單|policy number|policy no|policy"
    "|編號|number|no|no.|序號",
    "name": "農民姓名|被保險人|被保險人姓名|要保人|要保人姓名|農戶姓名|姓名|農戶|農民|farmer's name"
    "|name|farmer",
    "section": "地段|段名|地段名稱|段別|段小段|段|land section|section",
    "subsection": "小段",
    "lot": "地號|土地地號|母號|lot number|lot|plot|parcel",
    "sublot": "子號",
    "unit": "面積單位|單位|unit",
    "conditions": "補助條件|補助資格|補助類別|subsidy conditions|conditions|condition",
    **{
        name: "|".join(f"{each}|是否{each}" for each in spellings)
        for name, spellings in CONDITIONS.items()
    },
    "applicant": "農戶代號|農戶編號|身分證字號|身份證字號|身分證號|會員編號|farmer id|applicant",
    "note": "備註|remarks|note|notes",
    "origin": "匯入來源|imported from",
    "doubt": "待確認|to confirm",
    "share": "投保比例|投保比率|投保成數|承保比例|insured share",
    "paid": "已繳費|已繳保費|是否繳費|繳費|繳費狀態|繳費情形|已繳|繳費日期"
    "|收費日期|premium paid|paid",
    "account": "帳號|匯款帳號|轉帳帳號|撥款帳號|入帳帳號|農會帳號|存款帳號|銀行帳號|郵局帳號|帳戶"
    "|帳戶號碼|account number|account no|bank account|account",
    "payee": "戶名|帳戶戶名|帳戶名稱|受款人|account holder|payee",
    "bank": "金融機構|金融機構代號|金融機構名稱|銀行|銀行代號|行庫|bank",
    "variety": "品種|保單類型|投保類型|類型|型別|品種別|類型或品種|type or variety|variety|type",
    "phone": "電話|聯絡電話|連絡電話|手機|行動電話|電話號碼|phone|telephone",
    "address": "地址|住址|通訊地址|戶籍地址|address",
    "enrolled": "投保日期|要保日期|申請日期|受理日期|date of enrolment|enrolled",
    "co_owned": "共有|共有土地|是否共有|co-owned",
}
RELIEF = "現金救助|現金救助金額|已領現金救助|天然災害現金救助|救助金額|救助金|cash relief|relief"
ROSTER = Vocabulary(
    {
        **PLACE,
        **{role: Word(headers) for role, headers in _TEXTS.items()},
        "area": Word("投保面積|保險面積|承保面積|面積|insured area|area|area_ha|hectares", "公頃"),
        "plot_area": Word("登記面積|謄本面積|registered area", "公頃"),
        "level": Word(f"{LEVEL}|保障收入|保障金額|guarantee", "元/公頃"),
        "relief": Word(RELIEF, "元"),
    },
    telling=("name", "lot"),
    fewest=3,
    literal=("note", "payee", "account", "bank"),
)


def holds_roster(grid: Grid) -> bool:
    """Whether a sheet lists farmers and their plots, and so must stay out of a study."""
    return any(map(is_roster, find_tables(grid, ROSTER)))


def is_roster(table: Table) -> bool:
    return {"name", "lot"} <= table.columns.keys()


def plot_in(table: Table, row: Row) -> tuple[str, str, str]:
    """The township, section and lot, each of which may stand in two columns."""
    lot, sublot = table.text(row, "lot"), table.text(row, "sublot")
    section = table.text(row, "section") + table.text(row, "subsection")
    return township_in(table, row), section, f"{lot}-{sublot}" if sublot else lot


def own_titles(table: Table) -> dict[int, str]:
    """The title of each column that has no role. A filled one with no title takes its letter."""
    rows = table.grid.rows[table.block.body.start : table.block.end]
    own: dict[int, str] = {}
    width = max([len(table.headings), *map(len, rows)])
    for at in sorted(set(range(width)).difference(table.columns.values())):
        title = table.headings[at].text if at in table.headings else ""
        if title or any(cell_text(cell_at(row, at)) for row in rows):
            lettered = tr("{title} column {letter}", title=title, letter=column_letters(at)).strip()
            own[at] = lettered if not title or title in own.values() else title
    return own
