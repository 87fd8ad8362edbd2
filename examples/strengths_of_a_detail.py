"""Prints Δσc of each series of a detail as CSV: strengths_of_a_detail.py http://HOST:PORT 8.5-1"""

import csv
import os
import sys
import time

import requests


def ask(url: str, body: object = None) -> dict:
    token = {"Authorization": f"Token {os.environ['FATIGUE_DB_TOKEN']}"}
    answer = requests.request("POST" if body else "GET", url, json=body, headers=token, timeout=60)
    return answer.json() if answer.ok else sys.exit(f"{answer.status_code}: {answer.text}")


site, detail = sys.argv[1:]
job = ask(f"{site.rstrip('/')}/api/v1/evaluations/", {"filter": {"detail": detail}, "mode": "each"})
while (job := ask(job["url"]))["status"] in ("queued", "running"):
    time.sleep(0.5)
page = {"next": job["results"]} if job["status"] == "done" else sys.exit(job["error"])

columns = ["series", "series_name", "n", "strength_characteristic", "category", "notes"]
table = csv.DictWriter(sys.stdout, columns, extrasaction="ignore", lineterminator="\n")
table.writeheader()
while page["next"]:
    for row in (page := ask(page["next"]))["results"]:
        result = row.get("result") or {"warnings": [{"code": row["error_code"]}]}
        table.writerow(row | result | {"notes": " ".join(w["code"] for w in result["warnings"])})
