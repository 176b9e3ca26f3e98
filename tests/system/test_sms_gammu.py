"""Gammu, which does the emulator's PDUs, and the gateway read each other's."""

import random

import gammu
from cellular import DUTY, inbox, site

GSM = ("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
       "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà")
ESCAPED = "^{}\\[~]|€"
ALPHABETS = [GSM, GSM + 5 * ESCAPED, ESCAPED, GSM + "жщ水泵°ç", "aж😀🚰"]
EDGES = [1, 7, 8, 9, 66, 67, 68, 69, 70, 71, 76, 77, 80, 81, 134, 135, 152, 153, 159, 160, 161, 306]


def random_texts(seed):
    chance = random.Random(seed)
    lengths = EDGES + [chance.randint(1, 400) for _ in range(14)]
    return [GSM + ESCAPED] + ["".join(chance.choices(alphabet, k=length))
                              for alphabet in ALPHABETS for length in lengths]


def test_gammu_reads_what_the_gateway_sends(gateway, cell, connect, proto):
    gateway.start(site(cell.path, "max_parts = 20\ndelivery_reports = false"))
    service = connect(gateway).sms
    for count, text in enumerate(random_texts(1), 1):
        before = len(cell.pdus)
        service.SendSms(proto.sms.SendSmsRequest(recipient=DUTY, text=text))
        assert cell.sent(count)[-1] == text
        parts = [gammu.DecodePDU(pdu, SMSC=True) for pdu in cell.pdus[before:]]
        wanted = "Default" if set(text) <= set(GSM + ESCAPED) else "Unicode"
        assert {(part["Number"], part["Coding"]) for part in parts} == {
            (DUTY, wanted + "_No_Compression")}


def test_the_gateway_reads_what_gammu_sends(gateway, cell):
    cell.capacity = 1000
    texts = random_texts(2)
    for text in texts:
        cell.text(text, "5550102")
    messages = inbox(gateway.start(f"""
        sms.modem = "{cell.path}"
        sms.contact = [{{ name = "other", number = "5550102" }}]"""), len(texts))
    assert [(m["sender"], m["text"]) for m in messages] == [("5550102", text) for text in texts]
