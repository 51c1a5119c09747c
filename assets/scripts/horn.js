// The race committee's horn and the umpire's whistle.

const HORN_HZ = [311, 392];
const WHISTLE_HZ = [2700, 2732];
const BLASTS_S = {
  ...{ entry: [0.45], "one minute": [0.7], gun: [1.1] },
  ...{ recall: [0.7, 0.3, 0.3], finish: [0.9], penalty: [0.6] },
};

let speaker = null;
// A browser makes no sound until the page is touched.
for (const type of ["pointerup", "keydown"]) {
  addEventListener(type, () => (speaker ??= new AudioContext()), { once: true });
}

export function sound(signal) {
  if (!speaker) return;
  const volume = new GainNode(speaker, { gain: 0.06 });
  volume.connect(speaker.destination);
  let atS = speaker.currentTime;
  for (const blastS of BLASTS_S[signal]) {
    for (const frequency of signal === "penalty" ? WHISTLE_HZ : HORN_HZ) {
      const type = signal === "penalty" ? "sine" : "sawtooth";
      const note = new OscillatorNode(speaker, { frequency, type });
      note.connect(volume);
      note.start(atS);
      note.stop(atS + blastS);
    }
    atS += blastS + 0.12;
  }
}
