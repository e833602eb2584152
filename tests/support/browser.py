"""Headless Chromium, driven as a user would: by the labels and the text on the page."""
import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from support.daemon import make_job

PATIENCE = 90  # seconds; only a failure should ever reach it
FLAGS = [
    "--headless",
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def slow_study(**settings):
    """Its first levels end at once. A costly force makes the last take minutes."""
    force = "+".join(f"sin({k}*x+y)" for k in range(1000))
    return make_job((8, 8), study={"levels": 9}, body_force=[force, force], **settings)


def program(name):
    path = shutil.which(name)
    assert path, f"{name} is not on PATH; `./run test` installs it"
    return path


class Browser:
    def __init__(self, downloads):
        options = webdriver.ChromeOptions()
        options.binary_location = program("chromium")
        for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.downloads = downloads
        self.driver = webdriver.Chrome(service=Service(program("chromedriver")), options=options)
        self.script = self.driver.execute_script
        self.emulate()

    def emulate(self, width=1280, height=1000, scheme="light"):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        media = {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", media)

    def open(self, daemon, route=""):
        self.driver.get("about:blank")
        self.driver.get(f"{daemon.url}/#/{route}")
        self.find("h1")

    def until(self, condition, what):
        """Returns the condition's first true value. On failure, shows what the page said."""
        waiter = WebDriverWait(self.driver, PATIENCE, 0.05, [StaleElementReferenceException])
        try:
            return waiter.until(lambda _: condition())
        except Exception as error:
            page = self.script("return document.body.innerText")
            raise AssertionError(f"gave up waiting for {what} on:\n{page}") from error

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return self.until(lambda: self.all(selector), selector)[0]

    def see(self, text, within="body"):
        self.until(lambda: any(text in each.text for each in self.all(within)), repr(text))

    def visible(self, xpath):
        def search():
            found = self.driver.find_elements(By.XPATH, xpath)
            return [each for each in found if each.is_displayed()]

        return self.until(search, xpath)[0]

    def control(self, label):
        labels = f'//label[normalize-space()="{label}"]'
        names = f'[@aria-label="{label}" or @id={labels}/@for]'
        return self.visible(f"(//input | //select | //textarea){names} | {labels}/input")

    def press(self, text, within=""):
        """Presses a button or follows a link, by keyboard. `within` is an XPath."""
        named = f'[normalize-space()="{text}" or @aria-label="{text}"]'
        self.visible(f"{within}//*[self::button or self::a]{named}").send_keys(Keys.ENTER)

    def type(self, label, text):
        self.control(label).send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.BACKSPACE, text)

    def choose(self, label, option):
        Select(self.control(label)).select_by_visible_text(option)

    def value(self, label):
        return self.control(label).get_property("value")

    def table(self, card):
        """The rows of a card's table, each by the titles of the columns."""
        rows = self.script(
            "return [...arguments[0].rows].map((row) => [...row.cells].map((c) => c.textContent))",
            self.find(f'[aria-label="{card}"] table'),
        )
        return [dict(zip(rows[0], row)) for row in rows[1:]]

    def opened_id(self, collection):
        """Waits for the page of a job or a sweep, and returns its id."""
        self.until(lambda: f"#/{collection}/" in self.driver.current_url, f"one of {collection}")
        return self.driver.current_url.rsplit("/", 1)[1]

    def download(self, link, name):
        path = self.downloads / name
        self.press(link)
        self.until(lambda: path.exists() and path.stat().st_size > 0, name)
        content = path.read_bytes()
        path.unlink()
        return content

    def complaints(self):
        """Exceptions and breaches of the content policy. A refused request is neither."""
        return [each for each in self.driver.get_log("browser") if each["source"] != "network"]
