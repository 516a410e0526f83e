using System.Reflection;
using ActorStorage.Benchmarks;

var benchmarks = Assembly
    .GetExecutingAssembly()
    .GetTypes()
    .Where(type => type.IsClass && type.IsAssignableTo(typeof(IBenchmark)))
    .Select(type => (IBenchmark)Activator.CreateInstance(type))
    .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)
    .ToList();

if (args.Except(benchmarks.Select(benchmark => benchmark.Name)).Any())
{
    Console.Error.WriteLine($"Name any of: {string.Join(' ', benchmarks.Select(benchmark => benchmark.Name))}");
    return 2;
}
foreach (var benchmark in benchmarks.Where(benchmark => args.Length == 0 || args.Contains(benchmark.Name)))
{
    Console.WriteLine($"== {benchmark.Name}");
    await benchmark.RunAsync(Console.Out);
}
return 0;
