<script setup lang="ts">
import { optionChoices } from '@qp/core/internal';
import { computed, ref } from 'vue';
import { factorChart, gapChart } from '../charts.ts';
import { EXAMPLES } from '../examples.ts';
import { Playground } from '../playground.ts';
import Chart from './Chart.vue';
import Membrane from './Membrane.vue';
import Steps from './Steps.vue';
import './playground.css';

const editor = ref();
const chooser = ref<HTMLInputElement>();
const playground = new Playground(editor);
const { state } = playground;
const latest = computed(() => state.samples.at(-1));
const isLongSearch = computed(() => latest.value?.gap !== undefined && latest.value.seconds > 0.4);
const verdictColour = computed(() => ({
  good: state.verdict?.heading === 'Verified',
  bad: state.verdict?.heading === 'Not verified',
}));
const figure = (value?: number): string => (value === undefined ? 'none yet' : String(Number(value.toPrecision(8))));

async function choose(): Promise<void> {
  const input = chooser.value as HTMLInputElement;
  await playground.open(input.files?.[0]);
  input.value = '';
}

function drop(event: DragEvent): void {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  playground.open(event.dataTransfer.files[0]);
}
</script>

<template>
  <main class="playground" @dragover.prevent @drop="drop">
    <h1>Playground</h1>
    <p class="muted">Everything runs in your browser. Type a model, or drop a .qp, LP, MPS, QPLIB or JSON file.</p>
    <div class="controls" style="margin-top: 12px">
      <label>
        Example
        <select name="example" :value="state.example" @change="playground.pick(Number(($event.target as HTMLSelectElement).value))">
          <option v-if="state.example < 0" :value="-1">Your model</option>
          <option v-for="({ title }, k) in EXAMPLES" :key="title" :value="k">{{ title }}</option>
        </select>
      </label>
      <label>
        Arithmetic
        <select v-model="state.isExact" name="arithmetic" @change="playground.solve()">
          <option :value="false">float</option>
          <option :value="true">exact</option>
        </select>
      </label>
      <label v-if="!playground.showsMembrane">
        Method
        <select v-model="state.method" name="method" @change="playground.solve()">
          <option :value="undefined">automatic</option>
          <option v-for="name in optionChoices.method" :key="name">{{ name }}</option>
        </select>
      </label>
    </div>

    <Membrane v-if="playground.showsMembrane" :is-exact="state.isExact" />
    <div v-show="!playground.showsMembrane" class="columns">
      <div class="stack">
        <div ref="editor" />
        <div class="controls">
          <button type="button" class="primary" title="Ctrl+Enter" @click="playground.solve()">Solve</button>
          <button type="button" :disabled="!state.isRunning" @click="playground.cancel()">Cancel</button>
          <button type="button" @click="chooser?.click()">Open…</button>
          <button type="button" @click="playground.share()">Share</button>
          <input ref="chooser" type="file" hidden @change="choose" />
        </div>
        <p v-if="state.error" class="note bad" role="alert">{{ state.error }}</p>
        <p v-if="state.notice" class="note" role="status">{{ state.notice }}</p>
        <p v-for="warning in state.answer?.warnings" :key="warning" class="note warning">{{ warning }}</p>
      </div>

      <section class="stack result" aria-label="Result" :aria-busy="state.isRunning">
        <p v-if="state.isStale && state.answer" class="note warning">The model has changed since this was solved.</p>
        <p v-if="state.isRunning" class="note">{{ state.answer ? 'Checking the answer…' : 'Solving…' }}</p>
        <p v-if="state.verdict" class="note verdict" :class="verdictColour" role="status">
          <strong>{{ state.verdict.heading }}:</strong>
          {{ state.verdict.message }}.
        </p>
        <section v-if="latest && isLongSearch" class="progress">
          <h2>
            <span style="color: var(--qp-best)">best {{ figure(latest.objective) }}</span> ·
            <span style="color: var(--qp-region)">bound {{ figure(latest.bound) }}</span> · gap
            {{ (100 * (latest.gap ?? 0)).toPrecision(2) }}%
          </h2>
          <Chart :draw="() => gapChart(state.samples)" />
        </section>
        <template v-if="state.answer">
          <pre class="answer wrapped" tabindex="0">{{ state.answer.text }}</pre>
          <!-- @qp/plot escapes the names, which are all of the user's text that it draws. -->
          <div v-if="state.answer.svg" class="picture" v-html="state.answer.svg" />
          <section v-if="state.answer.factors.length">
            <h2>
              Each variable's part in the <span style="color: var(--qp-region)">first</span> and
              <span style="color: var(--qp-best)">second</span> factor; the answer is dashed
            </h2>
            <div class="factors">
              <Chart v-for="factors in state.answer.factors" :key="factors.name" :draw="() => factorChart(factors)" />
            </div>
          </section>
        </template>
      </section>
      <Steps v-if="state.answer?.steps.length" :steps="state.answer.steps" />
    </div>
  </main>
</template>
