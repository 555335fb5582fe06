// Names each module as it is imported, such as `@qp/io/node`, and not by its file.
import { Converter, ReflectionKind } from 'typedoc';

export function load({ converter }) {
  converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.getReflectionsByKind(ReflectionKind.Module))
      module.name = `@qp/${module.name.replace('/src', '')}`;
  });
}
