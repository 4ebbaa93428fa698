"""A tiny UDPipe model, trained on the spot so that the tests need no download."""

from ufal import udpipe

TREEBANK = "".join(
    f"1\t{noun}\t{noun}\t{tag}\t_\tCase=Nom\t2\t{label}\t_\t_\n"
    f"2\t{verb}\t{verb}en\tVERB\t_\t_\t0\troot\t_\t_\n\n"
    for noun, tag, label in (("Kim", "PROPN", "nsubj"), ("da", "ADV", "advmod"))
    for verb in ("lach", "sing", "geh")
)


def tiny_parser(folder, size=4):
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(TREEBANK)
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    options = ("none", "iterations=2", f"iterations=1;hidden_layer={size}")
    model = udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *options)
    (folder / "tiny.udpipe").write_bytes(model)
    return folder / "tiny.udpipe"
