<script setup lang="ts">
import { computed, ref } from 'vue';

const { steps } = defineProps<{ steps: readonly string[] }>();
const step = ref(0);
// Numbered steps are sentences, which wrap. The others are tables, which must not.
const isProse = computed(() => /^\d/.test(steps[step.value]));
const text = computed(() => (isProse.value ? steps[step.value].replace(/^\d+\. |^ +/gm, '') : steps[step.value]));
</script>

<template>
  <section aria-label="Steps">
    <h2>The working: step {{ step + 1 }} of {{ steps.length }}</h2>
    <div class="stack">
      <div class="controls">
        <button type="button" @click="step = Math.max(0, step - 1)">Previous</button>
        <button type="button" @click="step = Math.min(steps.length - 1, step + 1)">Next</button>
        <input v-model.number="step" type="range" min="0" :max="steps.length - 1" aria-label="Step" style="flex: 1" />
      </div>
      <pre :class="{ wrapped: isProse }" tabindex="0" aria-live="polite">{{ text }}</pre>
    </div>
  </section>
</template>
