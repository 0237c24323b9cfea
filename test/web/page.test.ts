import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, before, describe, test } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import iconv from "iconv-lite";
import { chromium } from "playwright-core";
import { findProgram, needs, ROOT } from "../support/needs.ts";
import { spawnServer, temporaryFolder } from "../support/service.ts";
import { MUTEX_TABLE } from "../support/tables.ts";

const executablePath = process.env.CHROMIUM ?? findProgram("chromium");

describe("the page", needs("Chromium", executablePath), () => {
  let browser: Awaited<ReturnType<typeof chromium.launch>>;
  before(async () => {
    browser = await chromium.launch({ executablePath, args: ["--disable-background-networking", "--disable-quic"] });
  });
  after(() => browser.close());

  async function open(t, env, width = 1100) {
    const server = await spawnServer(t, env);
    const page = await browser.newPage({ viewport: { width, height: 800 } });
    const faults = [];
    page.on("request", (request) => new URL(request.url()).origin !== server.url && faults.push(request.url()));
    page.on("pageerror", (error) => faults.push(error.message));
    t.after(() => assert.deepEqual(faults, []));
    let lastTimeline: Promise<string>;
    page.on("response", (response) => {
      if (response.url().includes("/timeline")) lastTimeline = response.text().catch(() => "");
    });
    await page.goto(server.url);
    const shows = (name) =>
      page.waitForFunction((alt) => {
        const image = document.querySelector("#timeline[src]");
        return image?.alt.endsWith(alt) && image.naturalWidth > 0;
      }, ` of ${name}`);
    const row = (index) => page.locator("#rows tr").nth(index).locator("th, td").allTextContents();
    return { page, shows, row, timeline: () => lastTimeline };
  }

  test("calls a time an upper bound only once an unknown column is ignored", async (t) => {
    const { page, shows, row } = await open(t);
    await shows("logger");
    await page.fill("#table", "name,wcet,period,priority,DMA\na,1,10,1,3\nb,1,10,1,2\n");
    await page.selectOption("#priorities", "low-number-first");
    await page.locator("#summary.unknown", { hasText: "(columns-unknown)" }).waitFor();
    await page.locator("#detail", { hasText: "has a latency of 2." }).waitFor();
    assert.equal((await row(0))[1], "unknown (unresolved)");
    await page.fill("#ignore", "DMA");
    await page.press("#ignore", "Enter");
    await page.locator("#summary.schedulable").waitFor();
    await page.locator("#detail", { hasText: "has a latency of at most 2." }).waitFor();
    assert.equal((await row(0))[1], "on time (upper bounds)");
  });

  test("shows a mutex without a protocol as unknown, with the Locking field and no margins", async (t) => {
    const { page, shows, row } = await open(t);
    await shows("logger");
    assert.equal(await page.isVisible("#locking"), false);
    await page.fill("#table", MUTEX_TABLE);
    await shows("high");
    await page.locator("#summary.unknown", { hasText: "(locking-assumed)" }).waitFor();
    assert.deepEqual(
      [await row(0), await page.isVisible("#locking"), await page.isVisible("#margins")],
      [["high", "unknown (unresolved)", "3", "3", "7", "1"], true, false],
    );
    await page.selectOption("#locking", "inheritance");
    await page.locator("#summary.schedulable").waitFor();
    assert.deepEqual(await row(0), ["high", "on time", "3", "3", "7", "7", "7", "1"]);

    // A proven miss stays, but a scaling factor would depend on the protocol.
    await page.selectOption("#locking", "");
    await page.fill("#table", MUTEX_TABLE.replace("high,1,10", "high,1,2.5"));
    await page.locator("#summary.unschedulable").waitFor();
    assert.doesNotMatch(await page.textContent("#summary"), /It fits/);
  });

  test("shows a placement with a mutex without a protocol as undecided, with the Locking field", async (t) => {
    const { page, shows } = await open(t);
    await shows("logger");
    await page.selectOption("#route", "placement");
    await page.fill("#cores", "2");
    await page.fill("#table", MUTEX_TABLE);
    await page.locator("#summary.unknown", { hasText: /^Undecided: .*\(locking-assumed\)/ }).waitFor();
    await page.locator('#overview .unknown[data-name="high"]').waitFor();
    await page.selectOption("#locking", "ceiling");
    await page.locator("#summary.schedulable", { hasText: /^It fits on 1 processor/ }).waitFor();
  });

  test("shows the fields for the assumptions of a DBC file, which keeps none of the example's options", async (t) => {
    const { page, shows } = await open(t);
    await shows("logger");
    await page.selectOption("#example", "A CAN bus");
    await page.locator("#summary.schedulable").waitFor();
    await page.setInputFiles("#file", `${ROOT}examples/scooter.dbc`);
    await page.locator("#summary.unknown", { hasText: "(jitter-unknown, queue-assumed)" }).waitFor();
    await page.fill("#assumedPeriod", "20");
    await page.fill("#queuingJitter", "0");
    await page.fill("#accept", "queue-assumed");
    await page.locator("#summary.schedulable").waitFor();
  });

  test("shows verdicts, margins and timelines, by keyboard alone, and follows an edit", async (t) => {
    const { page, shows, row } = await open(t);
    await shows("logger");
    assert.deepEqual(await row(2), ["logger", "late", "42", "67", "-17", "–", "-10", "3"]);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press("Tab", "Tab", "Tab", "Tab", "Control+a");
    await page.keyboard.insertText("Task\tC\tT\n<img src=x>\t2\t10\nfast\t1\t4\n");
    await shows("fast");
    await press("Tab", "ArrowDown");
    await page.locator("#overview [data-name]").first().getByText("fast", { exact: true }).waitFor();
    assert.deepEqual([(await row(0)).at(-1), await page.locator("#rows img, #overview img").count()], ["2", 0]);
    await page.locator("#rows button").last().focus();
    await press("Shift+Tab", "Enter");
    await shows("<img src=x>");
  });

  test("takes files, dropped or opened, and shows errors in place, at phone width", async (t) => {
    const { page, shows } = await open(t, {}, 360);
    await shows("logger");
    await page.setInputFiles("#file", `${ROOT}test/fixtures/tables/german-excel.csv`);
    await shows("Diagnose");
    assert.equal(await page.locator("#rows th").first().textContent(), "Kühler");
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));

    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["name,C,T,core\na,1,9,0\nb,x,9,1"], "tasks.csv"));
      return transfer;
    });
    await page.dispatchEvent("#table", "drop", { dataTransfer });
    await page.locator("#processor").fill("1");
    await page.keyboard.press("Enter");
    await page.getByRole("alert").getByText('line 3, column 2: "x"').waitFor();
    const selected = await page.$eval("#table", ({ value, selectionStart, selectionEnd }) =>
      value.slice(selectionStart, selectionEnd),
    );
    assert.deepEqual([selected, await page.locator("#results").isHidden()], ["b,x,9,1", true]);
  });

  test("takes workbooks and other code pages, and shows the columns that it read and who blocks", async (t) => {
    const { page, shows } = await open(t);
    await shows("logger");
    await page.setInputFiles("#file", `${ROOT}test/fixtures/tables-real/workbook.xlsx`);
    await shows("log");
    assert.match(await page.locator("#read").textContent(), /“WCET \(ms\)” as wcet/);

    const text = "name,C,T,locks\nДатчик,1,9,spi:1\nЖурнал,3,90,spi:2\n";
    await page.setInputFiles("#file", {
      name: "tasks.csv",
      mimeType: "text/csv",
      buffer: iconv.encode(text, "cp1251"),
    });
    await shows("Журнал");
    await page.locator('#overview [data-name="Датчик"]').click();
    await shows("Датчик");
    assert.deepEqual(
      [await page.textContent("#detail"), await page.inputValue("#table"), await page.isVisible("#locking")],
      ["Датчик has a latency of 3. It is blocked by Журнал for 2 (holds spi).", text, true],
    );
  });

  test("shows what is late at once in a long table, and lets no option outlive its input", async (t) => {
    const { page, shows, row } = await open(t);
    await shows("logger");
    const openText = (...files) =>
      page.setInputFiles(
        "#file",
        files.map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })),
      );
    const tasks = Array.from({ length: 200 }, (_, i) => ({ wcet: 1, period: 1000, deadline: i === 190 ? 9 : 1000 }));
    await openText(["many.json", JSON.stringify({ tasks, report: "verdict" })]);
    await shows("t191");
    assert.deepEqual(
      [(await row(0))[0], await page.locator("#overview [data-name]").first().getAttribute("data-name")],
      ["t191", "t191"],
    );

    await page.selectOption("#example", { label: "A CAN bus" });
    await page.locator("#rows").getByText("Throttle").waitFor();
    assert.deepEqual([await page.isVisible("#assumedPeriod"), await page.isVisible("#scheduler")], [true, false]);
    await page.fill("#table", readFileSync(`${ROOT}examples/brake.json`, "utf8"));
    await page.locator("#rows").getByText("brake").click();
    assert.equal(
      await page.textContent("#detail"),
      "brake has a latency of at most 18.46. Its data age is at most 13.46.",
    );

    await openText(["a.csv", "C,T\n1,9"], ["b.csv", "C,T\n2,9"]);
    await page.getByRole("alert").getByText("one file at a time").waitFor();
    await page.setInputFiles("#file", `${ROOT}examples/depots/depots.cor`);
    await page.locator("#warnings").getByText("without any scenario").waitFor();
  });

  test("places its example on cores, and follows a change of their number", async (t) => {
    const { page, shows, row } = await open(t);
    await shows("logger");
    await page.selectOption("#example", "Tasks to place on two cores");
    await page.waitForSelector("#summary:has-text('It fits with all wcets times')");
    await page.waitForSelector("#overview :text('core-2')");
    assert.deepEqual([(await row(1))[0], await page.isVisible("#priorities")], ["core-2", false]);
    await page.fill("#cores", "1");
    await page.press("#cores", "Enter");
    await page.waitForSelector("#summary:has-text('No placement meets every deadline')");
    await page.fill("#table", readFileSync(`${ROOT}examples/placement.json`, "utf8"));
    // The user's own number of cores stays, and overrules the processors that these tasks name.
    await page.getByRole("alert").getByText("“Kinds of processor”").first().waitFor();
    await page.fill("#cores", "");
    await page.waitForSelector("#summary:has-text('It fits on 2 processors')");
  });

  test("offers the options that its messages name, and calls them by their labels", async (t) => {
    const { page, shows } = await open(t);
    await shows("logger");
    await page.fill("#table", "name,wcet,period,priority,lock,critical section\na,1,10,1,x,0.5\nb,q,10,2,x,1\n");
    await page.getByRole("alert").getByText("See “Priority order”.").waitFor();
    assert.equal(await page.locator("#error p").count(), 2);
    assert.equal(await page.locator("#priorities option:checked").textContent(), "From the input");

    await page.fill("#table", (await page.inputValue("#table")).replace("q", "2"));
    await page.getByLabel("Priority order").selectOption({ label: "As listed, first is highest" });
    await page.locator("#warnings").getByText("See “Locking”.").waitFor();
    await page.locator("#locking").selectOption({ label: "Priority inheritance" });
    await page.locator("#summary", { hasText: "Every deadline is met. Utilization" }).waitFor();

    assert.equal(await page.isVisible("#contextSwitch"), false);
    await page.getByText("More options").click();
    await page.fill("#contextSwitch", "2");
    await page.locator("#summary", { hasText: "A deadline can be missed." }).waitFor();
  });

  test("shows no option that does not hold: an example's after its text is gone, or a default that JSON overrules", async (t) => {
    const { page, shows } = await open(t);
    await shows("logger");
    await page.selectOption("#example", { label: "A bus with chosen offsets" });
    await page.waitForFunction(() => document.querySelector("#offsets").value === "chosen");
    await page.getByText("More options").click();
    await page.fill("#horizon", "50");
    await page.press("#table", "Control+a");
    await page.press("#table", "Delete");
    await page.keyboard.insertText("name,wcet,period,deadline\na,3,10,3\nb,3,10,3\n");
    await page.locator("#summary", { hasText: "A deadline can be missed." }).waitFor();
    assert.deepEqual([await page.inputValue("#offsets"), await page.inputValue("#horizon")], ["", "50"]);

    await page.fill("#table", '{"scheduler": "edf", "tasks": [{"name": "own", "wcet": 1, "period": 4}]}');
    await shows("own");
    assert.equal(await page.locator("#scheduler option:checked").textContent(), "From the input");
  });

  test("draws its pictures again when the window narrows", async (t) => {
    const { page, shows } = await open(t);
    await shows("logger");
    await page.setViewportSize({ width: 390, height: 800 });
    await page.waitForFunction(() => Number(document.querySelector("#overview svg")?.getAttribute("width")) < 390);
    assert.ok((await page.locator("#overview svg").boundingBox()).width > 320);
  });

  test("shows a warning once, and keeps it in the pictures that are downloaded", async (t) => {
    const { page, shows, timeline } = await open(t);
    await shows("logger");
    await page.fill("#table", "name,wcet,period,DMA\na,1,10,3\n");
    await shows("a");
    assert.equal(`${await page.textContent("main")}${await timeline()}`.match(/were not analysed/g).length, 1);
    for (const picture of ["overview", "timeline"]) {
      const [file] = await Promise.all([page.waitForEvent("download"), page.click(`#get-${picture}`)]);
      assert.match(readFileSync(await file.path(), "utf8"), /were not analysed/);
    }
  });

  test("draws its pictures in full size at a width of 390 px, with no text cut off or upon another", async (t) => {
    const { page, shows, timeline } = await open(t, {}, 390);
    const assertReadable = async () => {
      await page.waitForSelector("#overview svg");
      const faults = await page.evaluate(
        (drawn) => {
          const image = document.querySelector("#timeline[src]");
          const copy = document.body.appendChild(document.createElement("div"));
          if (image) copy.innerHTML = drawn;
          const found = image && image.clientWidth !== image.naturalWidth ? ["the timeline is scaled"] : [];
          for (const svg of document.querySelectorAll("svg")) {
            const frame = svg.getBoundingClientRect();
            if (frame.width !== svg.viewBox.baseVal.width) found.push("the overview is scaled");
            const texts = [...svg.querySelectorAll("text")].map((text) => [
              text.textContent,
              text.getBoundingClientRect(),
            ]);
            for (const [i, [words, a]] of texts.entries()) {
              if (a.left < frame.left || a.right > frame.right || a.bottom > frame.bottom) found.push(words);
              for (const [other, b] of texts.slice(0, i))
                if (a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom)
                  found.push(`${words} on ${other}`);
            }
          }
          copy.remove();
          return found;
        },
        await timeline(),
      );
      assert.deepEqual(faults, []);
    };
    await shows("logger");
    await assertReadable();
    await page.selectOption("#example", "Interrupt handlers above tasks");
    await shows("current");
    await assertReadable();
    await page.selectOption("#example", "A bus with chosen offsets");
    await page.locator("#header").getByText("Offset").waitFor();
    await assertReadable();
    const long = "Temperature_Monitoring_And_Wide_Watchdog";
    await page.fill(
      "#table",
      `name,wcet,period\n${long}1,123456.789,200000.5\n${long}2,7654321,19999999\nidle2,9,10\n`,
    );
    await shows(`${long}2`);
    await assertReadable();
  });

  test("asks for the API key, and works with it", async (t) => {
    const { page, shows } = await open(t, { API_KEY: "sesame" });
    await page.getByRole("alert").getByText("needs an API key").waitFor();
    await page.keyboard.type("sesame\n");
    await shows("logger");
  });

  test(
    "has an example of each kind, whose curl command gives what its download holds",
    needs("curl", findProgram("curl")),
    async (t) => {
      const { page, shows } = await open(t);
      const folder = temporaryFolder(t);
      const download = async (link) => {
        // Chromium drops a page's downloads past ten in one second.
        await delay(110);
        const [file] = await Promise.all([page.waitForEvent("download"), link.click()]);
        await file.saveAs(`${folder}/${file.suggestedFilename()}`);
        return readFileSync(`${folder}/${file.suggestedFilename()}`, "utf8");
      };
      const assertSameByCurl = async () => {
        for (const link of await page.locator("#inputs a").all()) await download(link);
        const { stdout } = spawnSync("sh", ["-c", await page.textContent("#curl")], { cwd: folder, encoding: "utf8" });
        assert.equal(stdout, await download(page.locator("#get-json")));
      };
      await shows("logger");
      assert.match(await download(page.locator("#get-csv")), /^\ufeffname,rank/);
      for (const picture of ["overview", "timeline"])
        assert.match(await download(page.locator(`#get-${picture}`)), /^<svg/);
      for (const [label, name, headline] of [
        ["Firmware with locks", "tacho", /^A deadline can be missed/],
        ["A CAN bus", "Throttle", /^Every deadline is met/],
        ["Interrupt handlers above tasks", "SysTick", /^A deadline can be missed/],
        ["A bus with chosen offsets", "Torque", /^Every deadline is met/],
        ["A chain from pedal to wheel", "brake", /^Every deadline is met/],
        ["A Mixing Set", "x1", /^The optimum is/],
        ["A stochastic program", "bought in busy", /^The optimum is 75.6\.$/],
      ]) {
        await page.selectOption("#example", { label });
        await page.locator("#rows").getByText(name, { exact: true }).waitFor();
        assert.match(await page.textContent("#summary"), headline);
        assert.doesNotMatch(await page.textContent("#results"), /unresolved/, label);
        await assertSameByCurl();
      }
      // The three files now stand in one text, which is edited.
      await page.fill("#table", (await page.inputValue("#table")).replace("cost      40", "cost      41"));
      await page.getByText("The optimum is 76.6.").waitFor();
      await assertSameByCurl();
    },
  );
});
