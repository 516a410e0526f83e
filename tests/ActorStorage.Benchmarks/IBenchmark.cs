namespace ActorStorage.Benchmarks;

/// <summary>Measures one thing beside its peer, and prints the ratio.</summary>
internal interface IBenchmark
{
    string Name { get; }

    Task RunAsync(TextWriter output);
}
