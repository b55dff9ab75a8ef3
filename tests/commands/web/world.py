"""Two ledgers, alike in all that CITY and FLEX may see and unlike in the rest. The companies are invented.

Everything secret carries a mark: a word in each name and text, and four digits in each figure.
"""

from typing import NamedTuple

from tests.desk import JUNE, Desk


class Mark(NamedTuple):
    word: str
    digits: int
    copies: int  # how many rows a secret total is split into


ZEBRA, OKAPI = Mark("ZEBRA", 7731, 1), Mark("OKAPI", 8642, 10)
OWN = ("CITY", "FLEX")


def build(folder, mark):
    desk, (z, n, copies) = Desk(folder), mark
    lses = [f"{z}-LSE{i or ''}" for i in range(copies)]

    def each(row):
        return "".join(f"\n{row(i)}" for i in range(copies))

    def write(line, *more):
        stamp = f"--recorded-at 2022-06-01 --actor {z}-actor --reason {z}-reason"
        return desk.run(f"{line} {stamp}", *more)

    def files(**tables):
        return desk.files(**{f"{kind}_{z}": text for kind, text in tables.items()})

    shortfall = "id,supplier,resource,location,first_month,mw,found\n"
    certification = "id,month,seller,buyer,location,ucap_mw,resource\n"
    adjustment = "id,month,participant,amount,reason\n"
    shift = "id,effective,district,zone,from_lse,to_lse,load_mw\n"
    write(
        "import",
        JUNE / "step-1" / "auction_result.csv",
        JUNE / "step-1" / "load_shift.csv",
        files(
            participant="participant,name\nCITY,City Power\nFLEX,Flex\nMETRO,\nGEN,\n"
            f"{z}-GEN,{z} name\n{z}-RIP," + each(lambda i: f"{lses[i]},"),
            requirement="period,area,peak_load_mw,requirement_pct,derating_factor\n"
            "2021-summer,NYCA,1000,120,0.1\n2021-summer,G-J,500,90,0.1\n2021-summer,NYC,400,80,\n"
            "2021-summer,LI,100,100,0.1",
            resource_rating="period,resource,supplier,zone,icap_mw,ucap_mw\n"
            f"2021-summer,{z}-UNIT,{z}-GEN,J,0.{n}0,0.{n * 9}",
            lse_load="month,lse,district,zone,load_mw\n2021-05,CITY,CONED,J,300\n2021-05,METRO,CONED,J,100\n"
            f"2021-05,METRO,CENHUD,G,100\n2021-05,{z}-LSE,LIPA,K,100"
            + each(lambda i: f"2021-05,{lses[i]},NGRID,A,{400 // copies}"),
            certification=f"{certification}C-1,2021-06,GEN,CITY,NYC,100,HARBOR-1\n"
            f"C-IN,2021-06,{z}-GEN,{z}-LSE,ROS,1.{n},{z}-UNIT\nC-OUT,2021-06,GEN,CITY,ROS,5,LAKE-1",
            award="month,auction,participant,side,location,resource,ucap_mw\n"
            f"2021-06,spot,{z}-GEN,sell,NYC,{z}-UNIT,18.{n}",
            offer="id,month,supplier,location,resource,ucap_mw,price\nO-1,2021-06,FLEX,NYC,SCR-1,1.8,3"
            + each(lambda i: f"{z}-O{i},2021-06,{z}-GEN,NYC,{z}-UNIT,18.{n},{i + 1}"),
            scr_enrollment="period,scr,month,rip,zone,acl_kw,provisional,ucap_factor\n"
            f"2021-summer,SCR-1,,FLEX,J,2000,yes,0.9\n2021-summer,SCR-1,2021-08,{z}-RIP,J,{n},no,0.9\n"
            f"2021-summer,{z}-SCR,,{z}-RIP,J,{n},yes,0.9",
            scr_sale=f"month,scr,icap_kw\n2021-06,SCR-1,1500\n2021-08,SCR-1,{n}\n2021-06,{z}-SCR,{n}",
            scr_verification=f"period,scr,verified_acl_kw\n2021-summer,SCR-1,1600\n2021-summer,{z}-SCR,1.{n}",
            setting=f"name,month,value\nshortfall_rounding,2021-05,down\nown,2023-05,CITY {z}-LSE",
        ),
    )
    write("close 2021-06 --date 2021-07-08")
    write(
        "import --correct",
        JUNE / "step-2" / "interest_rate.csv",
        JUNE / "step-2" / "rebate_payment.csv",
        files(
            certification=f"{certification}C-IN,2021-06,GEN,CITY,ROS,7,LAKE-1\n"
            f"C-OUT,2021-06,{z}-GEN,{z}-LSE,ROS,2.{n},{z}-UNIT",
            shortfall=f"{shortfall}{z}-SF,{z}-GEN,{z}-UNIT,LI,2021-06,{n},2021-09-10",
            payment="id,date,participant,month,location,amount\nPAY-1,2021-07-15,CITY,2021-06,NYC,120000"
            + each(lambda i: f"{z}-PAY{i},2021-09-30,{z}-GEN,2021-06,NYC,{POOLED // copies}"),
            scr_deadline=f"period,rip,passed\n2021-summer,{z}-RIP,2022-01-14",
        ),
    )
    write("resettle 2021-06 --date 2021-11-05 --interest")
    # Only in one ledger is June stale, and only for others; July cannot be settled, for another's fault.
    write(
        "import",
        files(
            adjustment=f"{adjustment}{z}-A,{'2021-06' if mark is ZEBRA else '2023-03'},{z}-LSE,{n},{z} why",
            certification=f"{certification}{z}-C,2021-07,{z}-LSE,{z}-GEN,LI,{n},",
        ),
    )
    theirs = files(adjustment=f"{adjustment}{z}-B,2021-06,{z}-GEN,{n},{z} why")
    write(f"dispute open {z}-D --by {z}-GEN", theirs)
    ours = files(
        load_shift=f"{shift}LS-1,2021-06-21,CONED,J,CITY,METRO,10",
        adjustment=f"{adjustment}{z}-E,2021-06,{z}-GEN,{n},{z} why",
    )
    write("dispute open D-1 --by city", ours)
    write("bill --date 2021-11-05 --issuer ISO")
    write("import", files(setting="name,month,value\napproval,2021-05,two_person"))
    # Proposals are numbered, and the number of these tells the ledgers apart.
    write("import", files(adjustment=f"{adjustment}{z}-F,2021-06,{z}-GEN,{n},{z} why"))
    write("reject 1 --withdraw" if mark is ZEBRA else f"dispute resolve {z}-D --denied")
    return desk


# What others paid into the pool. It is the same in both ledgers, since CITY's rebate depends on it.
POOLED = 553_190
