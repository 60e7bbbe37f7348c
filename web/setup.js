// The way from raw files to a fit: each change of the user's choices has a worker look at the files again.
/* global m, ask, jobPath, createJob, poll, Task, hasEnded, go, Choices, notesOf, keepNotes, noteFit */
/* global readText */
/* exported Setup */
"use strict";

function surveyIn({data, refusal}) {
  if (refusal) throw refusal;
  if (data.survey) return data.survey;
  throw new Error(data.job.failure ? data.job.failure.message : "The look at the files was cancelled.");
}

class Setup {
  // The job `id` has the files, or is getting them.
  constructor(id) {
    this.id = id;
    this.source = poll(jobPath(id), (data) => data.job.look_only ? hasEnded(data) : true);
    // These three are set once the files are there.
    this.choices = null;
    this.name = "";
    this.survey = null;
    // The request that the survey answers.
    this.surveyed = null;
    this.looking = new Task();
    this.lookEnded = null;
    this.latestLook = null;
    this.fitting = new Task();
    this.source.ended.then(() => this.begin());
  }

  begin() {
    const {data} = this.source;
    if (!data || (data.job.look_only && !hasEnded(data))) return;
    const asked = data.survey ? data.survey.identify : data.spec.identify || {};
    this.choices = new Choices(notesOf(this.id).identify || asked);
    this.name = data.job.name;
    if (data.survey) {
      this.survey = data.survey;
      this.surveyed = JSON.stringify(new Choices(asked).identify());
    }
    this.look();
  }

  request(identify) {
    return {spec: {name: this.name, raw: true, identify}, data_of: this.id};
  }

  async lookOnce(identify) {
    const {id} = await createJob(this.request({...identify, look_only: true}));
    const poller = this.latestLook = poll(jobPath(id), hasEnded);
    await poller.ended;
    // It holds a copy of the files. If this fails, the daemon deletes it later.
    ask("DELETE", jobPath(id)).catch(() => {});
    return surveyIn(poller);
  }

  // One look at a time, until the survey is that of the latest choices.
  look() {
    this.remember();
    if (this.looking.busy) return this.lookEnded;
    this.lookEnded = this.looking.run(async () => {
      for (;;) {
        const identify = this.choices.identify(), wanted = JSON.stringify(identify);
        if (wanted === this.surveyed) return;
        this.survey = await this.lookOnce(identify);
        this.surveyed = wanted;
        this.fitting.error = "";
        m.redraw();
      }
    });
    return this.lookEnded;
  }

  // The notes of a fit stay those with which it was made.
  remember() {
    if (!this.source.data.job.look_only) return;
    keepNotes(this.id, {identify: this.choices.identify([...this.choices.ranges.keys()])});
  }

  async start(request, identify) {
    const {id} = await createJob(request);
    noteFit(id, this.source.data.job, identify);
    go(id);
  }

  fit() {
    return this.fitting.run(async () => {
      await this.look();
      if (this.looking.error || this.survey.error) return;
      const [question] = this.survey.questions;
      if (question) throw new Error(`Answer this first: ${question.text}`);
      const identify = this.choices.identify(this.survey.curves.map(({path}) => path));
      const reversed = Object.entries(identify.ranges).find(([, {min, max}]) => min >= max);
      if (reversed) throw new Error(`The range of ${reversed[0]} must begin before it ends.`);
      await this.start(this.request(identify), identify);
    });
  }

  async runJobFile(file) {
    await this.start({job_file: await readText(file), data_of: this.id});
  }
}
