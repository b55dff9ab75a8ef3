"""The month's work in Chromium, from an empty server, with no command but serve."""

import io
import zipfile
from pathlib import Path

import openpyxl
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.commands.web.screens import choose, follow, link, look, next_page, press, says
from tests.commands.web.servers import writing_server
from tests.commands.web.visits import token_for
from tests.desk import GUIDE_FILES, JUNE

COMPANY = GUIDE_FILES / "company"
# As a spreadsheet copies them. The peak loads are invented.
REQUIREMENTS = (
    "Period\tArea\tPeak load MW\tRequirement %\n"
    "2026-summer\tNYCA\t31,600\t124.5\n2026-summer\tG-J\t15,300\t82.5\n2026-summer\tNYC\t11,100\t86.4\n"
)
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return io.BytesIO(Path(download.value.path()).read_bytes())


def drop(page, name, text):
    with next_page(page):
        page.evaluate(DROP, [name, text])


def add_a_file_by_keyboard(page, home, token, folder):
    def tab_to(control):
        for _ in range(60):
            page.keyboard.press("Tab")
            if control.and_(page.locator(":focus")).count():
                return
        raise AssertionError(f"Tab never reaches {control}")

    page.goto(f"{home}do/import")
    with next_page(page):
        page.get_by_label("Token").press_sequentially(f"{token}\n")
    tab_to(page.get_by_label("Choose files"))
    page.locator(":focus").set_input_files(list(folder.iterdir()))  # in place of the system's own dialog
    for name in ("Preview", "Record"):
        tab_to(page.get_by_role("button", name=name, exact=True))
        with next_page(page):
            page.keyboard.press("Enter")
    says(page, "Recorded as batch")


def test_a_company_from_an_empty_server_to_a_reconciled_bill(page, tmp_path):
    with writing_server(str(tmp_path / "ledger.db")) as home:
        page.goto(home)
        look(page, "start")
        choose(page, COMPANY / "ICAP 2026-27.xlsx")
        says(page, "Does not say whose rows it holds; give your company's name")
        look(page, "start-faults")
        assert list(tmp_path.iterdir()) == []
        page.get_by_label("Your company's name").fill("Hudson Bright Energy")
        page.get_by_label("Its short name").fill("HBE")
        press(page, "Preview again")
        expect(page.get_by_role("row", name="lse_load")).to_contain_text("54")  # six tags for nine months
        look(page, "import-preview")
        press(page, "Record")
        page.reload()
        says(page, "Recorded as batch 1")
        look(page, "recorded")

        follow(page, "Go to the months")
        follow(page, "2026-10")
        says(page, "No requirement is recorded for NYC in 2026-summer")
        says(page, "NYISO posts peak loads")
        look(page, "overview-missing")
        follow(page, "Add files")
        page.get_by_label("Or paste cells").fill(REQUIREMENTS)
        press(page, "Preview")
        press(page, "Record")
        page.goto(f"{home}months/2026-10")
        follow(page, "See what ships")
        look(page, "published")
        page.go_back()
        press(page, "Record the year's published figures")
        look(page, "published-preview")
        press(page, "Record")
        page.goto(f"{home}months/2026-10")
        says(page, "Everything that the statement needs is recorded")
        look(page, "overview-company")

        follow(page, "See the year's estimate")
        look(page, "year")
        follow(page, "Change the assumptions")
        page.get_by_label("NYC, 2026-11").fill("6.50")
        press(page, "Estimate")
        # November's 7.672 MW in NYC cost 7,672 x (6.50 - 2.73) = $28,923 more, and no other month moves.
        changes = page.locator(".answer tbody tr:not(.sum) td:last-child").all_inner_texts()
        assert [round(float(change.replace(",", "")), -1) for change in changes if change != "0.00"] == [
            28_920
        ]
        look(page, "estimate")

        page.goto(f"{home}months/2026-11")
        follow(page, "Reconcile an invoice")
        choose(page, COMPANY / "Invented invoice Nov 2026.xlsx")
        # 5 MW of strip, billed at $3.10 and posted at $3.50.
        expect(page.get_by_role("row", name="auction_purchase")).to_contain_text("-2,000.00")
        says(page, "The invoice less the estimate is $39,486.53 in all")
        look(page, "reconciled")
        assert len(openpyxl.load_workbook(downloaded(page, link(page, "XLSX"))).sheetnames) > 1


def test_a_market_from_upload_through_a_second_persons_approval_to_invoices(new_page, page, tmp_path):
    ledger = str(tmp_path / "ledger.db")
    bo = new_page()

    def approve(number):
        bo.goto(f"{his}proposals")
        look(bo, "proposals")
        follow(bo, str(number))
        look(bo, f"proposal-{number}")
        press(bo, "Approve")
        look(bo, f"approving-{number}")
        press(bo, "Approve")
        says(bo, f"This is proposal {number} by ann, approved by bo")

    # Without tokens, each person serves the ledger under their own login.
    with (
        writing_server(ledger, ICAP_LEDGER_ACTOR="ann") as hers,
        writing_server(ledger, ICAP_LEDGER_ACTOR="bo") as his,
    ):
        page.goto(hers)
        choose(page, JUNE / "step-1", "Choose a folder")
        drop(page, "setting.csv", "name,month,value\napproval,2021-05,two_person\n")
        says(page, "step-1, 7 files")
        look(page, "market-preview")
        press(page, "Record")

        page.goto(f"{hers}months/2021-06")
        look(page, "overview-open")
        press(page, "Close the month")
        page.get_by_label("Invoice date").fill("2021-07-08")
        expect(page.get_by_role("button", name="Send for approval")).to_be_disabled()
        with next_page(page):
            page.get_by_label("Invoice date").press("Enter")
        says(page, "invoice date 2021-07-08")
        look(page, "close-preview")
        with next_page(page):
            page.get_by_role("button", name="Send for approval").dblclick()
        look(page, "proposed")
        follow(page, "See proposal 1")
        says(page, "This is your own proposal")
        expect(page.get_by_role("button", name="Approve")).to_have_count(0)
        approve(1)

        page.goto(f"{hers}history/load_shift?key=LS-1")
        look(page, "history")
        follow(page, "Correct it")
        page.get_by_label("effective").fill("2021-06-21")
        page.get_by_label("Reason").fill("The signed form says 21 June")
        press(page, "Preview")
        # Five days of a shift that is worth $81,800 for fifteen.
        expect(page.get_by_role("row", name="CITY to_resettle")).to_contain_text("27,266.67")
        look(page, "correct-preview")
        press(page, "Send for approval")
        approve(2)

        for number, work in enumerate(("Resettle", "Issue invoices"), 3):
            page.goto(f"{hers}months/2021-06")
            look(page, f"overview-{number}")
            press(page, work)
            look(page, f"preview-{number}")
            press(page, "Send for approval")
            approve(number)

        page.goto(f"{hers}invoices")
        look(page, "invoices")
        assert len(zipfile.ZipFile(downloaded(page, link(page, "All PDFs"))).namelist()) == 10
        follow(page, "1")
        look(page, "invoice")
        # 336,000 + 2,200,000 + 372,000 + 120,000 - 81,800 + 27,266.67
        assert "$2,973,466.67" in PdfReader(downloaded(page, link(page, "PDF"))).pages[0].extract_text()
        page.goto(f"{hers}months/2021-06")
        pack = downloaded(page, page.get_by_role("button", name="Download evidence"))
        assert b"2200000.00" in zipfile.ZipFile(pack).read("statement.csv")
        page.goto(f"{hers}log")
        expect(page.locator("tbody tr")).to_have_count(
            9
        )  # the upload, and four proposals with their approvals


def test_a_participant_disputes_its_bill_and_a_preparer_maps_the_facts_and_upholds_it(new_page, page, june):
    june.run("close 2021-06 --date 2021-07-08")
    tokens = {"METRO": token_for(june, "METRO"), "ann": token_for(june, name="ann", role="preparer")}
    odd = "Ticket,Start of service,District,Zone,From LSE,To LSE,Load MW\nLS-1,{},CONED,J,CITY,METRO,10\n"

    def sign_in(who, path):
        page.context.clear_cookies()
        page.goto(home + path)
        page.get_by_label("Token").fill(tokens[who])
        press(page, "Sign in")

    with writing_server(june.ledger) as home:
        sign_in("METRO", "months/2021-06")
        look(page, "overview-participant")
        follow(page, "Dispute this bill")
        page.get_by_label("What is wrong").fill("The shift began on 21 June")
        press(page, "Preview")
        look(page, "raising")
        press(page, "Raise the dispute")
        follow(page, "See the dispute")
        says(page, "Talks, due by")

        sign_in("ann", "do/import")
        drop(page, "Switches.csv", odd.format("21 Juno 2021"))
        look(page, "unknown-columns")
        page.get_by_label("Kind").select_option("load_shift")
        press(page, "Preview again")
        page.get_by_label("Ticket").select_option("id")
        page.get_by_label("Start of service").select_option("effective")
        press(page, "Preview again")
        expect(page.locator(".faults li")).to_contain_text(["Row 2, column"])
        says(page, "21 Juno 2021")
        look(page, "fault-at-its-cell")
        drop(page, "Switches.csv", odd.format("2021-06-16").replace("LS-1", "LS-2"))
        page.get_by_label("Remember these choices as").fill("Switches")
        press(page, "Record")
        says(page, "Profile Switches is saved")
        page.goto(f"{home}history/load_shift?key=LS-2")
        follow(page, "Void it")
        page.get_by_label("Reason").fill("Entered twice")
        press(page, "Preview")
        look(page, "void-preview")
        press(page, "Void it")

        page.goto(f"{home}do/what-if")
        drop(page, "Switches.csv", odd.format("2021-06-21"))
        says(page, "-27,266.67")
        look(page, "what-if")
        follow(page, "Disputes")
        look(page, "disputes")
        with next_page(page):
            page.get_by_role("link", name="METRO-2021-06").click()
        follow(page, "Give it corrected facts")
        drop(page, "Switches.csv", odd.format("2021-06-21"))
        look(page, "amending")
        press(page, "Amend it")
        follow(page, "See the dispute")
        look(page, "dispute")
        follow(page, "Uphold")
        press(page, "Preview")
        press(page, "Uphold it")
        plain = new_page(java_script_enabled=False)
        add_a_file_by_keyboard(plain, home, tokens["ann"], june.files(participant="participant\nNEW"))
    assert june.lines("statement 2021-06 --version 2")["METRO load_shift NYC CITY"] == "54533.33"
    assert [row["actor"] for row in june.rows("log")][2:] == ["METRO", *["ann"] * 5]
