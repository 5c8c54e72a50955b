// Takes a photo with the webcam.

import { button, element } from "../dom.js";
import { word } from "../words.js";
import { openDialog } from "./dialogs.js";
import { showError } from "./notice.js";

const JPEG_QUALITY = 0.92;

/** @param {(files: File[]) => unknown} receive */
export async function takePhoto(receive) {
  /** @type {MediaStream} */
  let stream;
  try {
    stream = await navigator.mediaDevices.getUserMedia({ video: { width: { ideal: 1920 } } });
  } catch {
    showError(word("no_camera"));
    return;
  }
  const video = element("video", { autoplay: true, playsinline: true, "aria-label": word("camera_picture") });
  video.srcObject = stream;
  const capture = () => {
    const canvas = element("canvas", { width: video.videoWidth, height: video.videoHeight });
    canvas.getContext("2d")?.drawImage(video, 0, 0);
    canvas.toBlob((jpeg) => receive([new File(jpeg ? [jpeg] : [], word("camera"))]), "image/jpeg", JPEG_QUALITY);
    dialog.close();
  };
  const shutter = button(word("camera_take"), capture, { class: "primary", disabled: true });
  video.addEventListener("playing", () => {
    shutter.disabled = false;
    shutter.focus();
  });
  const cancel = button(word("cancel"), () => dialog.close());
  const dialog = openDialog(word("camera"), video, element("div", { class: "row" }, shutter, cancel));
  dialog.addEventListener("close", () => stream.getTracks().forEach((track) => track.stop()));
}
